"""The models to compare with, and their constants."""

from pydantic import Field, field_validator

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics
from shakefit.core.errors import suggestion
from shakefit.core.measures import Measure
from shakefit.predictors import PREDICTORS
from shakefit.predictors.published import LONG_NAMES, REGIONS

DEFAULT_MODELS = ("hanks_mcguire_1981", "hanks_1979", "brune_rvt", "joyner_1981", "donovan_1973")


class BruneRvtSettings(Section):
    """The model brune_rvt. Its Δσ, Q, ρ, β and instrument limit are those of `physics`."""

    quality_exponent: float = Field(0.0, ge=0, le=0.9, description="η in Q(f) = Q f^η.")
    kappa_s: float = Field(0.0, ge=0, le=1, description="κ, the decay exp(−πκf) near the site.")
    falloff: float = Field(2.0, ge=1, le=4, description="γ, the fall of the displacement spectrum above f0.")
    spreading_near: float = Field(1.0, ge=0, le=3, description="Amplitude falls as R to minus this, up to the hinge.")
    spreading_far: float = Field(1.0, ge=0, le=3, description="The same beyond the hinge.")
    spreading_hinge_km: float = Field(50.0, ge=10, description="Where the one exponent gives way to the other.")
    path_duration_s_km: float = Field(
        0.05, ge=0, le=10, description="Shaking lasts 1/f0 plus this for each km. It moves PGA and not a_rms."
    )


class ResidualSettings(Section):
    """Record against model."""

    models: list[str] = Field(
        list(DEFAULT_MODELS), min_length=1, description="The models to compare with. The first leads the report."
    )
    compare: list[str] = Field([], description=f"Published models to compare with too: {', '.join(LONG_NAMES)}.")
    measures: list[str] = Field(
        [], description="The measures to analyse, such as pga, pgv or psa_0.1s. Empty: all that the catalog has."
    )
    region: str = Field("global", description=f"The region, for published models that have one: {', '.join(REGIONS)}.")
    assumed_vs30_m_s: float = Field(760.0, gt=0, description="Vs30 for the published models, where a row has none.")
    brune_rvt: BruneRvtSettings = Field(
        BruneRvtSettings(), description="The random-vibration model's spectrum and path."
    )

    @field_validator("measures")
    @classmethod
    def _by_their_own_names(cls, names: list[str]) -> list[str]:
        return list(dict.fromkeys(Measure.parse(name).name for name in names))

    @field_validator("region")
    @classmethod
    def _known_region(cls, name: str) -> str:
        if (region := "_".join(name.lower().replace("-", " ").split())) not in REGIONS:
            raise ValueError(f"'{name}' is not a region of any model. {suggestion(region, REGIONS)}")
        return region

    @field_validator("models", "compare")
    @classmethod
    def _known_and_each_once(cls, names: list[str]) -> list[str]:
        known = {name.upper(): name for name in PREDICTORS}
        known |= {long.upper(): short for short, long in LONG_NAMES.items()}
        for name in names:
            if name.upper() not in known:
                way_out = suggestion(name if "_" in name else name.upper(), PREDICTORS)
                raise ValueError(f"'{name}' is not a model to compare with. {way_out}")
        return list(dict.fromkeys(known[name.upper()] for name in names))


class PredictorSettings(Section):
    physics: Physics = Physics()
    residuals: ResidualSettings = ResidualSettings()
