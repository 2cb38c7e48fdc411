"""Event and station terms, what they show, and the ranking of the models."""

from shakefit.core.measures import PGA
from shakefit.questions.record_model.terms.result import Terms
from shakefit.questions.record_model.terms.view import levels, normality, partition, ranking, trends
from shakefit.questions.record_model.terms.view.leading import Leader
from shakefit.questions.record_model.view import spectra
from shakefit.report.blocks import Section


def view(result: Terms) -> Section:
    leaders = [Leader(result, *pair) for pair in result.leading.items()]
    main = max(leaders, key=lambda each: (result.models[each.model].asked, each.statistics.n, each.measure == PGA.name))
    figures = [partition.figure(result), spectra.stations_by_period(result)]
    for leader in leaders:
        figures += [trends.figure(leader), levels.figure(leader)]
    figures.append(normality.figure(leaders))
    tables = [
        *partition.tables(result),
        *ranking.tables(result),
        trends.table(result),
        *levels.tables(leaders),
        normality.worst_records(result),
        normality.table(result),
    ]
    findings = partition.finding(main), levels.finding(main), trends.finding(result)
    return Section(
        "Event and station terms",
        findings=[sentence for sentence in findings if sentence],
        text=[paragraph for paragraph in (*partition.text(leaders), ranking.sentence(result)) if paragraph],
        figures=[figure for figure in figures if figure],
        tables=[table for table in tables if table],
        equations=[partition.EQUATION, *(() if result.model_ranking is None else ranking.EQUATIONS)],
    )
