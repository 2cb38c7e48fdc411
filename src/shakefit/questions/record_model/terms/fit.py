"""Each residual split into bias, event term, station term and remainder, and what the parts show."""

from shakefit.predictors import CALIBRATED, PAPER_MODEL
from shakefit.predictors.records import Records
from shakefit.questions.record_model.terms import diagnostics, statistics
from shakefit.questions.record_model.terms.levels import term_tables
from shakefit.questions.record_model.terms.ranking import ranking_table
from shakefit.questions.record_model.terms.result import ByMeasureAndModel, ModelStatistics, Terms
from shakefit.questions.record_model.terms.samples import Rows, Sample, leading_samples
from shakefit.questions.record_model.terms.splitting import Splitter
from shakefit.questions.record_model.terms.trends import trend_tables
from shakefit.questions.result import Log

MOST_GROUPS_FOR_ALL_MODELS = 20


def fit(records: Records, samples: list[Sample], log: Log) -> Terms:
    rows = Rows(records)
    splitter = Splitter(rows)
    leading = leading_samples(samples, preferred=(CALIBRATED, PAPER_MODEL))
    detailed = [sample for sample in samples if sample in leading or sample.model == PAPER_MODEL]
    splits, by_scope = statistics.by_scope(samples, splitter, log)
    few = "group" not in rows.table or rows.table["group"].nunique() <= MOST_GROUPS_FOR_ALL_MODELS
    by_group = statistics.by_group(samples if few else detailed, splitter)
    summary: ByMeasureAndModel = {}
    for sample in samples:
        groups = {name: found for (each, name), found in by_group.items() if each is sample}
        summary.setdefault(sample.measure.name, {})[sample.model] = ModelStatistics(
            **vars(by_scope[sample, "all"]), paper_range=by_scope[sample, "paper_range"], groups=groups or None
        )
    events, stations = term_tables(splits, rows)
    log.cautions += diagnostics.suspects(stations, leading, "station", "gain and unit")
    log.cautions += diagnostics.suspects(events, leading, "event", "magnitude and location")
    return Terms(
        summary,
        {sample.measure.name: sample.model for sample in leading},
        statistics.table(by_scope, "rows"),
        events,
        stations,
        ranking_table(samples, rows),
        statistics.table(by_group, "group"),
        *trend_tables({sample: splits[sample] for sample in detailed if sample in splits}, splitter, log),
        *diagnostics.tables({sample: splits[sample] for sample in leading if sample in splits}, rows),
    )
