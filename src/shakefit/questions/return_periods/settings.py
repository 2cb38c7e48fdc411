"""A return-period study."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from shakefit.core.config.base import Section

Positive = Annotated[float, Field(gt=0)]

CAPUTO_CALIFORNIA: dict[str, Any] = {
    "nu": 2.78,
    "alpha": -1.0,
    "log10_d_cgs": 16.35,
    "min_stress_drop_mpa": 0.05,
    "max_stress_drop_mpa": 50.0,
    "max_size_km": 50.0,
    "inner_radius_km": 10.0,
    "outer_radius_km": 80.0,
    "a_rms_cm_s2": 50.0,
    "density_g_cm3": 2.8,
    "moment_constant": 16.0,
}
"""The keys of Caputo's (1980) worked example."""


class HazardEntry(Section):
    """A return-period study after Caputo (1980). A value given here wins over a catalog's."""

    seismicity: str | None = Field(None, description="A seismicity catalog of this study, which gives nu and the rate.")
    stress_drops: str | None = Field(
        None, description="A stress-drop catalog of this study, which gives alpha and its range."
    )
    stress_drop_group: str = Field("all", description="The group of the stress-drop catalog to use.")

    nu: float | None = Field(
        None, gt=1, le=10, description="The number of sources falls as their radius to this power, ν. It is 1 + 2b."
    )
    nu_se: float | None = Field(None, ge=0, le=3, description="The standard error of nu, for the intervals.")
    alpha: float | None = Field(
        None, ge=-10, le=10, description="The number of sources goes as their stress drop to the power α − 1."
    )
    alpha_se: float | None = Field(None, ge=0, le=3, description="The standard error of alpha, for the intervals.")
    rate_per_year: Positive | None = Field(None, description="The yearly number of earthquakes above rate_magnitude.")
    rate_magnitude: float | None = Field(None, ge=-5, le=10, description="The magnitude that rate_per_year is above.")
    rate_se_per_year: float | None = Field(None, ge=0, description="The standard error of the rate, for the intervals.")
    rate_area_km2: Positive | Literal["catalog"] | None = Field(
        None,
        description=(
            "The area that the rate was counted in, to scale it to the ring's. With catalog, it is the box around the "
            "epicentres. With null, the whole rate falls in the source."
        ),
    )
    log10_d_cgs: float | None = Field(
        None,
        ge=-100,
        le=100,
        description="log10 of Caputo's constant D (in cm, dyn/cm² and years), in place of a rate.",
    )

    min_stress_drop_mpa: Positive | None = Field(
        None, description="The smallest stress drop. With null, it is the catalog's, or else Caputo's 0.05."
    )
    max_stress_drop_mpa: Positive | None = Field(
        None, description="The largest stress drop. With null, it is the catalog's, or else Caputo's 50."
    )
    min_size_km: float = Field(0.0, ge=0, description="The smallest source radius.")
    max_size_km: Positive = Field(50.0, description="The largest source radius.")
    min_magnitude: float | None = Field(
        None,
        ge=-5,
        le=10,
        description="Leave out smaller earthquakes. With null it is 4, but with log10_d_cgs all count, as in Caputo.",
    )

    distance_km: Positive | None = Field(None, description="The epicentral distance of a point source.")
    inner_radius_km: float | None = Field(None, ge=0, description="The inner radius of a ring of epicentres.")
    outer_radius_km: Positive | None = Field(None, description="The outer radius of that ring.")
    sector_deg: float = Field(360.0, gt=0, le=360, description="The ring's opening angle, which sets its area.")
    depth_km: float = Field(0.0, ge=0, description="The depth of the sources.")

    density_g_cm3: Positive = Field(2.8, description="The density of the rock.")
    quality_factor: Positive = Field(300.0, description="The anelastic quality factor, Q.")
    moment_constant: float = Field(
        16.05, ge=15, le=17, description="The constant d in log10 moment [dyn·cm] = 1.5 magnitude + d."
    )

    a_rms_cm_s2: float = Field(50.0, ge=1e-3, description="The rms acceleration whose return period is asked for.")
    return_periods_years: list[Positive] = Field(
        [50.0, 475.0, 2475.0], description="The return periods whose rms acceleration is asked for."
    )
    exposure_years: Positive = Field(50.0, description="The time for which chances of exceedance are given.")
    draws: int = Field(
        400, ge=40, le=20_000, description="The number of random draws of nu, alpha and the rate behind the intervals."
    )
    seed: int = Field(0, ge=0, description="The seed of those draws and of the simulated catalogs.")

    @property
    def catalogs(self) -> list[str]:
        """The catalogs whose results this study draws on."""
        return list(dict.fromkeys(name for name in (self.seismicity, self.stress_drops) if name is not None))

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        inner, outer = self.inner_radius_km, self.outer_radius_km
        if (self.distance_km is None) == (inner is None and outer is None) or (inner is None) != (outer is None):
            raise ValueError("give either distance_km (a point source) or inner_radius_km and outer_radius_km (a ring)")
        if inner is None and (self.rate_area_km2 is not None or self.sector_deg != 360):
            raise ValueError("a point source has no area; remove rate_area_km2 and sector_deg, or give a ring")
        if inner == 0 and self.depth_km == 0:
            raise ValueError("sources at the site itself give no finite rate; set depth_km or inner_radius_km above 0")
        return self

    @model_validator(mode="after")
    def _ranges_ascend(self) -> Self:
        for low, high in (
            ("inner_radius_km", "outer_radius_km"),
            ("min_size_km", "max_size_km"),
            ("min_stress_drop_mpa", "max_stress_drop_mpa"),
        ):
            start, end = getattr(self, low), getattr(self, high)
            if start is not None and end is not None and start >= end:
                raise ValueError(f"{low} is {start:g}, but must be below {high}, which is {end:g}")
        return self

    @model_validator(mode="after")
    def _has_every_parameter(self) -> Self:
        if self.nu is None and self.seismicity is None:
            raise ValueError("give nu, or name a catalog under seismicity")
        if self.alpha is None and self.stress_drops is None:
            raise ValueError("give alpha (Caputo's is -1), or name a catalog under stress_drops")
        if (self.rate_per_year is None) != (self.rate_magnitude is None):
            raise ValueError("rate_per_year and rate_magnitude go together; give both")
        if self.log10_d_cgs is None and self.rate_per_year is None and self.seismicity is None:
            raise ValueError("give rate_per_year and rate_magnitude, or name a catalog under seismicity")
        if self.rate_area_km2 == "catalog" and self.seismicity is None:
            raise ValueError("rate_area_km2 is 'catalog', but none is named under seismicity; give the area in km²")
        return self

    @model_validator(mode="after")
    def _d_stands_alone(self) -> Self:
        rivals = (
            "seismicity",
            "stress_drops",
            "rate_per_year",
            "rate_se_per_year",
            "rate_area_km2",
            "nu_se",
            "alpha_se",
        )
        clashes = [key for key in rivals if getattr(self, key) is not None]
        if self.log10_d_cgs is not None and clashes:
            raise ValueError(
                f"log10_d_cgs sets the rate, and only for one exact ν and α, so it cannot go with {clashes[0]}; "
                "remove one of the two"
            )
        return self
