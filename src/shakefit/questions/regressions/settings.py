"""The user's own regressions."""

from typing import Literal

from pydantic import Field, field_validator

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics
from shakefit.questions.regressions.grammar import check_formula


class Formula(Section):
    """One regression."""

    name: str = Field(min_length=1, description="What the report and the tables call it.")
    formula: str = Field(description="In statsmodels' syntax, over the catalog's columns.")
    method: Literal["mixed", "ols", "robust"] = Field(
        "mixed", description="With event and station effects, by ordinary least squares, or with Huber's weights."
    )

    @field_validator("formula")
    @classmethod
    def _safe_and_well_formed(cls, formula: str) -> str:
        # YAML's block styles keep line breaks, which mean nothing in a formula.
        formula = " ".join(line.strip() for line in formula.strip().splitlines())
        check_formula(formula)
        return formula


class RegressionSettings(Section):
    """Regressions on a records catalog."""

    formulas: list[Formula] = Field(
        [],
        description="Your own, each with a name, a formula and a method (mixed, ols or robust), such as "
        '{name: simple, formula: "log(pga_cm_s2) ~ magnitude + log(hypocentral_km)", method: mixed}.',
    )
    two_stage: bool = Field(True, description="Refit Joyner and Boore's PGA relation by their two-stage method.")

    @field_validator("formulas")
    @classmethod
    def _named_apart(cls, formulas: list[Formula]) -> list[Formula]:
        names = [formula.name for formula in formulas]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"two formulas are named '{name}'. Give each a name of its own.")
        return formulas


class Settings(Section):
    physics: Physics = Physics()
    regression: RegressionSettings = RegressionSettings()
