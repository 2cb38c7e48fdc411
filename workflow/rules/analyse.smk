def analysis_inputs(wildcards):
    if wildcards.page in plan.hazards:
        return expand("pages/{page}/analysis", page=plan.drawn_on(wildcards.page).values())
    ingested = checkpoints.ingest.get(page=wildcards.page).output
    return [*ingested, *expand(rules.measure.output, page=wildcards.page, batch=plan.batches(wildcards.page))]


rule analyse:
    """Every fit for a catalog, or a return-period study."""
    input:
        analysis_inputs,
    output:
        directory("pages/{page}/analysis"),
    log:
        "logs/analyse.{page}.log",
    priority: 1
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        code=plan.code["analyse"],
        settings=lambda wildcards: digest(plan.settings(wildcards.page)),
        name=page_name,
    message:
        "Analysing {params.name}"
    shell:
        "{sys.executable:q} -P -m shakefit.workflow.steps analyse {wildcards.page:q} > {log:q} 2>&1"


rule reproduce:
    """The papers' printed figures beside computed ones."""
    output:
        directory("pages/index/papers"),
    log:
        "logs/reproduce.index.log",
    priority: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=plan.code["reproduce"],
        inputs=plan.code["papers"],
    message:
        "Checking the papers"
    shell:
        "{sys.executable:q} -P -m shakefit.workflow.steps reproduce > {log:q} 2>&1"
