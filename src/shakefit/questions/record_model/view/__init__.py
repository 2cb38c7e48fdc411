"""Recorded against modelled rms and peak acceleration."""

import pandas as pd

from shakefit.questions.record_model.calibration import view as calibration
from shakefit.questions.record_model.result import RecordModel
from shakefit.questions.record_model.terms import view as terms
from shakefit.questions.record_model.view import figures, findings, paper_tests
from shakefit.questions.record_model.view.names import measure_name, model_name
from shakefit.report.blocks import Equation, Section, Table

_FROM_ARIAS = Equation("Energy-equivalent a_rms", "a_rms = √(2 g I_a / (π T_d))", "After Hanks (1979), Table 1")


def view(result: RecordModel) -> list[Section]:
    if (compared := result.compared) is None:
        return []
    statistics = {
        measure: {model: found[model] for model in compared.models if model in found}
        for measure, found in result.terms.residuals.items()
    }
    leads = findings.leading_models(statistics)
    drawn = [
        figures.record_against_model(compared.residuals, statistics, leads),
        figures.ratios_by_event(compared.residuals, leads),
        figures.residual_trends(compared, result.record_inputs, leads),
        paper_tests.figure(compared),
    ]
    assumed = [f"Assumed for {name}: {'; '.join(words)}." for name, words in (result.assumed_inputs or {}).items()]
    from_arias = [_FROM_ARIAS] if (compared.residuals["a_rms_source"] == "arias").any() else []
    main = Section(
        "Record against model",
        findings=findings.fit_of_the_model(statistics, leads, compared.reference_stress_drop_mpa),
        text=[
            *findings.how_it_was_compared(compared.residuals, statistics),
            *assumed,
            *paper_tests.sentences(compared),
        ],
        figures=[figure for figure in drawn if figure],
        tables=[_coverage(compared.model_coverage)],
        equations=[*(Equation(*formula) for formula in compared.equations), *from_arias],
    )
    calibrated = [calibration.view(result.calibration, statistics)] if result.calibration else []
    return [main, *calibrated, terms.view(result.terms)]


def _coverage(table: pd.DataFrame) -> Table:
    frame = table.assign(measure=table["measure"].map(measure_name), model=table["model"].map(model_name))
    return Table(
        "Records that each model was compared with",
        frame.set_axis(["Measure", "Model", "Outcome", "Records"], axis=1),
        "Statistics count only the records marked 'compared'. Those where f_max is below 2 f0 stay in "
        "residuals.parquet, with model_valid false.",
        source="model_coverage",
    )
