"""Event and station terms, what they show, and the ranking of the models."""

from shakefit.questions.bag import Results
from shakefit.questions.terms.view import levels, normality, partition, ranking, trends
from shakefit.questions.terms.view.leading import Leader, leading_models
from shakefit.report.blocks import Section


def sections(results: Results) -> list[Section]:
    if "residual_statistics" not in results.tables:
        return []
    leaders = leading_models(results)
    figures = [partition.figure(results)]
    for leader in leaders:
        figures += [trends.figure(leader), levels.figure(leader)]
    figures += [levels.map_figure(leaders), normality.figure(leaders)]
    tables = [
        *partition.tables(results),
        *ranking.tables(results),
        trends.table(results),
        *levels.tables(leaders),
        normality.worst_records(results),
        normality.table(results),
    ]
    findings = _scatter_finding(leaders), trends.finding(results)
    section = Section(
        "Event and station terms",
        findings=[sentence for sentence in findings if sentence],
        text=[paragraph for paragraph in (*partition.text(leaders, results), ranking.sentence(results)) if paragraph],
        figures=[figure for figure in figures if figure],
        tables=[table for table in tables if table],
        equations=[partition.EQUATION, *([ranking.EQUATION] if "model_ranking" in results.tables else [])],
    )
    return [section]


def _scatter_finding(leaders: list[Leader]) -> str:
    if not leaders:
        return ""
    leader = max(leaders, key=lambda each: (each.statistics["n"], each.measure == "pga"))
    return f"{partition.finding(leader)} {levels.finding(leader)}".strip()
