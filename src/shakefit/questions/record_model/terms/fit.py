"""Each residual split into bias, event term, station term and remainder, and what the parts show."""

from collections.abc import Mapping

from shakefit.predictors import CALIBRATED, PAPER_MODEL
from shakefit.predictors.records import Records
from shakefit.questions.record_model.models import Model, detailed_measures
from shakefit.questions.record_model.terms import diagnostics, ranking, statistics
from shakefit.questions.record_model.terms.event_spectra import event_spectra
from shakefit.questions.record_model.terms.levels import TermTable
from shakefit.questions.record_model.terms.result import ByMeasureAndModel, ModelStatistics, Terms
from shakefit.questions.record_model.terms.samples import Rows, Sample, by_measure, leading_samples
from shakefit.questions.record_model.terms.splitting import Split, Splitter
from shakefit.questions.record_model.terms.trends import TrendTables
from shakefit.questions.result import Log

MOST_GROUPS_FOR_ALL_MODELS = 20
OWN_MODELS = (CALIBRATED, PAPER_MODEL)


def fit(records: Records, samples: list[Sample], models: Mapping[str, Model], log: Log) -> Terms:
    """`samples` come measure by measure. Only the splits that are shown in detail outlive the next measure."""
    rows = Rows(records)
    splitter = Splitter(rows)
    ranked, overall = ranking.tables(samples, models, rows)
    measures = detailed_measures(by_measure(sample for sample in samples if sample.valid.any()) or by_measure(samples))
    in_detail = [sample for sample in samples if sample.measure in measures]
    leading = leading_samples(in_detail, [*ranking.asked_in_order(models, ranked, overall), *OWN_MODELS])
    drawn = [sample for sample in in_detail if sample in leading or sample.model == PAPER_MODEL]
    levels, trends = [TermTable(rows, "event"), TermTable(rows, "station")], TrendTables(splitter, log)
    by_scope: statistics.Described = {}
    last: dict[str, Split] = {}
    kept: dict[Sample, Split] = {}
    for sample in samples:
        start = last.get(sample.model) if sample.measure.period_s else None
        split, whole, paper = statistics.by_scope(sample, splitter, start, log)
        by_scope[sample, "all"], by_scope[sample, "paper_range"] = whole, paper
        if split is None:
            if whole.n:
                what = "some spectral periods" if sample.measure.period_s else sample.measure.title
                log.skipped.setdefault(f"Event and station terms of {what}", whole.note)
            continue
        last[sample.model] = split
        kept |= {sample: split} if sample in leading else {}
        for table in levels:
            table.add(sample, split)
        trends.add(sample, split, sample in drawn)
    few = "group" not in rows.table or rows.table["group"].nunique() <= MOST_GROUPS_FOR_ALL_MODELS
    by_group = statistics.by_group(samples if few else drawn, splitter)
    events, stations = (table.frame() for table in levels)
    # A wrong gain or magnitude shows best against the model that is closest to the catalog.
    closest = leading_samples(in_detail, OWN_MODELS)
    log.cautions += diagnostics.suspects(stations, closest, "station", "gain and unit")
    log.cautions += diagnostics.suspects(events, closest, "event", "magnitude and location")
    return Terms(
        _summary(samples, by_scope, by_group),
        {sample.measure.name: sample.model for sample in leading},
        dict(models),
        {name: model.title for name, model in models.items()},
        statistics.table(by_scope, "rows"),
        events,
        stations,
        ranked,
        overall,
        statistics.table(by_group, "group"),
        *trends.frames(),
        *diagnostics.tables(kept, rows),
        event_spectra([sample for sample in samples if models[sample.model].ranked], rows),
    )


def _summary(
    samples: list[Sample], by_scope: statistics.Described, by_group: statistics.Described
) -> ByMeasureAndModel:
    summary: ByMeasureAndModel = {}
    for sample in samples:
        groups = {name: found for (each, name), found in by_group.items() if each is sample}
        summary.setdefault(sample.measure.name, {})[sample.model] = ModelStatistics(
            **vars(by_scope[sample, "all"]), paper_range=by_scope[sample, "paper_range"], groups=groups or None
        )
    return summary
