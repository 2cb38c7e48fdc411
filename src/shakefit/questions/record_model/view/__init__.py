"""Recorded against modelled ground motion."""

from dataclasses import replace

import pandas as pd

from shakefit.core.phrases import capitalised
from shakefit.questions.record_model.calibration import view as calibration
from shakefit.questions.record_model.result import RecordModel
from shakefit.questions.record_model.terms import view as terms
from shakefit.questions.record_model.terms.result import Terms
from shakefit.questions.record_model.view import figures, findings, paper_tests, spectra
from shakefit.questions.record_model.view.glossary import glossary
from shakefit.questions.record_model.view.names import measure_name
from shakefit.report.blocks import Equation, Section, Table

_FROM_ARIAS = Equation(
    "a_rms from the Arias intensity",
    "a_rms = √(2 g I_a / (π T_d))",
    "After Hanks (1979), Table 1",
    "I_a is the Arias intensity, g the acceleration of gravity, and T_d the duration of faulting.",
)
_SOME_INPUTS_ESTIMATED = (
    "Where the catalog lacks an input that a model needs, it was estimated by the usual published rules. A table at "
    "the end of this section says for how many records, and where a model is used beyond its stated range."
)


def view(result: RecordModel) -> list[Section]:
    """It opens with the models that were asked for, and with the first of the config's if none was."""
    if (compared := result.compared) is None:
        return []
    found = result.terms
    leads, residuals = findings.leading_models(found), compared.residuals
    residuals = residuals[residuals["measure"].isin(list(found.leading))]
    one_to_one, by_period = figures.record_against_model(residuals, found, leads), spectra.by_period(found)
    spectrum_first = found.spectral_lead is not None and found.models[found.spectral_lead].asked
    drawn = [
        *((by_period, one_to_one) if spectrum_first else (one_to_one, by_period)),
        figures.ratios_by_event(residuals, found, leads),
        spectra.event_spectra(found),
        figures.residual_trends(residuals, compared.binned_residuals, result.record_inputs, found, leads),
    ]
    assumed = _assumed(result)
    from_arias = [_FROM_ARIAS] if (residuals["a_rms_source"] == "arias").any() else []
    main = Section(
        "Record against model",
        findings=findings.fit_of_the_model(found, leads, compared.reference_stress_drop_mpa),
        text=[
            *findings.how_it_was_compared(compared, residuals, found, leads),
            *([_SOME_INPUTS_ESTIMATED] if assumed else []),
        ],
        figures=[figure for figure in drawn if figure],
        tables=[_coverage(compared.model_coverage, found), *assumed],
        equations=[*(Equation(*formula) for formula in compared.equations), *from_arias],
    )
    calibrated = [calibration.view(result.calibration, found)] if result.calibration else []
    # Unless a model was asked for, the terms are those of the calibrated model, which must be met first.
    asked = any(model.asked for model in found.models.values())
    others = [*terms.view(found), *calibrated] if asked else [*calibrated, *terms.view(found)]
    explained = glossary(found.models)
    return [replace(each, glossary=explained) for each in (main, *others, *paper_tests.sections(compared))]


def _assumed(result: RecordModel) -> list[Table]:
    """Models mostly assume the same things, so each assumption stands once."""
    titles: dict[str, list[str]] = {}
    for name, model in result.terms.models.items():
        for words in (result.assumed_inputs or {}).get(name, ()):
            titles.setdefault(words, []).append(model.title)
    lines = [(", ".join(models), f"{capitalised(words)}.") for words, models in titles.items()]
    frame = pd.DataFrame(lines, columns=["Models", "What was assumed"])
    return [Table("What was assumed where the catalog lacks a model's input", frame, folded=True)] if lines else []


def _coverage(table: pd.DataFrame, result: Terms) -> Table:
    table = table[table["measure"].isin(list(result.leading))]
    titles = [result.models[name].title if name in result.models else name for name in table["model"]]
    frame = table.assign(measure=table["measure"].map(measure_name), model=titles)
    return Table(
        "How many records each model was compared with, and why not with the others",
        frame.set_axis(["Measure", "Model", "Outcome", "Records"], axis=1),
        "The statistics count only the records marked 'compared'. Those outside a model's range, or outside their own "
        "usable band, stay in residuals.parquet, where model_valid is false. The linked file lists every measure.",
        source="model_coverage",
        folded=True,
    )
