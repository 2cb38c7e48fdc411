"""Event and station terms, what they show, and the ranking of the models."""

from shakefit.core.measures import PGA
from shakefit.questions.record_model.terms.result import Terms
from shakefit.questions.record_model.terms.view import levels, normality, partition, ranking, trends
from shakefit.questions.record_model.terms.view.leading import Leader
from shakefit.questions.record_model.view import spectra
from shakefit.report.blocks import Section


def view(result: Terms) -> list[Section]:
    """The figures of the main measure stand open, and those of the others are folded."""
    leaders = [Leader(result, *pair) for pair in result.leading.items()]
    main = max(leaders, key=lambda each: (result.models[each.model].asked, each.statistics.n, each.measure == PGA.name))
    scatter = Section(
        "Bias and scatter",
        findings=partition.findings(main),
        text=partition.text(main),
        figures=[figure for figure in [partition.figure(result)] if figure],
        tables=partition.tables(result),
        equations=[partition.EQUATION],
    )
    figures = [
        *(levels.figure(leader, folded=leader is not main) for leader in leaders),
        spectra.stations_by_period(result),
        normality.figure(leaders),
    ]
    tables = [*levels.tables(leaders), normality.worst_records(result), normality.table(result)]
    outliers = Section(
        "Earthquakes, stations and records that stand out",
        findings=levels.findings(main),
        text=levels.text(main),
        figures=[figure for figure in figures if figure],
        tables=[table for table in tables if table],
    )
    sections = [scatter, trends.section(main, leaders), outliers, ranking.section(result)]
    return [section for section in sections if section and (section.figures or section.tables)]
