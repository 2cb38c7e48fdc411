"""Recorded against modelled rms and peak acceleration."""

from shakefit.analysis.record_model.comparison import compare_all, coverage_table, residuals_table
from shakefit.analysis.record_model.predictions import Prediction, predict
from shakefit.analysis.record_model.records import inputs_table, labels_of, records_of
from shakefit.config.settings import Settings
from shakefit.ingest.catalog import Catalog
from shakefit.results import Results


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    records = records_of(catalog.table, settings.physics)
    results.add_table("record_inputs", inputs_table(catalog.table, records), export="parquet")
    predictions: dict[str, Prediction] = {name: predict(name, records, settings) for name in settings.residuals.models}
    comparisons = compare_all(records, predictions)
    results.add_table("model_coverage", coverage_table(comparisons))
    comparisons = [each for each in comparisons if len(each.rows)]
    if comparisons:
        results.add_table("residuals", residuals_table(labels_of(catalog.table), records, comparisons), "parquet")
