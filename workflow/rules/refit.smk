# A rule for each kind of catalog. Its job asks every question of that kind, as listed in shakefit.questions.


rule record_against_model:
    """Residuals of records against each model, with event and station terms, the calibration and regressions."""
    input:
        lambda wildcards: catalog_of(wildcards.page),
    output:
        directory("pages/{page}/fits/records"),
    log:
        "logs/analyse.{page}.log",
    priority: 1
    threads: threads_of
    resources:
        mem_mb=lambda wildcards: fitting_mb(plan, wildcards.page),
        runtime=lambda wildcards: fitting_minutes(plan, wildcards.page),
    params:
        code=plan.code["analyse"],
        settings=settings_hash,
        name=page_name,
    message:
        "Setting the records of {params.name} against the models"
    shell:
        "step analyse {wildcards.page:q} > {log:q} 2>&1"


use rule record_against_model as refit_slip_against_length with:
    output:
        directory("pages/{page}/fits/ruptures"),
    message:
        "Refitting slip against length for {params.name}"


use rule record_against_model as refit_stress_drops with:
    output:
        directory("pages/{page}/fits/stress_drops"),
    message:
        "Refitting the stress drops of {params.name}"


use rule record_against_model as refit_b_value with:
    output:
        directory("pages/{page}/fits/seismicity"),
    message:
        "Refitting the b-value of {params.name}"


use rule record_against_model as return_periods with:
    input:
        lambda wildcards: [fits_of(page) for page in plan.drawn_on(wildcards.page).values()],
    output:
        directory("pages/{page}/fits/hazard"),
    message:
        "Computing the return periods of {params.name}"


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
        "step reproduce > {log:q} 2>&1"
