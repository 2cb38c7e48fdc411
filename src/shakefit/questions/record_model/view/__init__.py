"""Recorded against modelled rms and peak acceleration."""

from shakefit.questions.bag import Results
from shakefit.questions.record_model.view import calibration, figures, findings, paper_tests
from shakefit.questions.record_model.view.equations import equations
from shakefit.questions.record_model.view.names import MEASURE_NAMES, model_name
from shakefit.report.blocks import Section, Table


def sections(results: Results) -> list[Section]:
    if "residuals" not in results.tables:
        return []
    leads = findings.leading_models(results)
    drawn = [
        figures.record_against_model(results, leads),
        figures.ratios_by_event(results, leads),
        figures.residual_trends(results, leads),
        paper_tests.figure(results),
    ]
    main = Section(
        "Record against model",
        findings=findings.fit_of_the_model(results, leads),
        text=[*findings.how_it_was_compared(results), *paper_tests.sentences(results)],
        figures=[figure for figure in drawn if figure],
        tables=[_coverage(results)],
        equations=equations(results),
    )
    return [main, *calibration.sections(results)]


def _coverage(results: Results) -> Table:
    table = results.tables["model_coverage"]
    frame = table.assign(measure=table["measure"].map(MEASURE_NAMES), model=table["model"].map(model_name))
    return Table(
        "Records that each model was compared with",
        frame.set_axis(["Measure", "Model", "Outcome", "Records"], axis=1),
        "Statistics count only the records marked 'compared'. Those where f_max is below 2 f0 stay in "
        "residuals.parquet, with model_valid false.",
        source="model_coverage",
    )
