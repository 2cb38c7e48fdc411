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

    seismicity: str | None = Field(None, description="A seismicity catalog of this study: gives ν and the rate.")
    stress_drops: str | None = Field(None, description="A stress-drop catalog of this study: gives α and its range.")
    stress_drop_group: str = Field("all", description="The group of the stress-drop catalog to use.")

    nu: float | None = Field(None, gt=1, le=10, description="ν: fault sizes have density l^(−ν). It is 1 + 2b.")
    nu_se: float | None = Field(None, ge=0, le=3, description="Standard error of ν, for the band.")
    alpha: float | None = Field(None, ge=-10, le=10, description="α: stress drops have density p^(α−1).")
    alpha_se: float | None = Field(None, ge=0, le=3, description="Standard error of α, for the band.")
    rate_per_year: Positive | None = Field(None, description="Yearly number of earthquakes above rate_magnitude.")
    rate_magnitude: float | None = Field(None, ge=-5, le=10, description="The magnitude that rate_per_year is above.")
    rate_se_per_year: float | None = Field(None, ge=0, description="Standard error of the rate, for the band.")
    rate_area_km2: Positive | Literal["catalog"] | None = Field(
        None,
        description="The area that the rate was counted in, to scale it to the ring's; catalog: the box around the "
        "catalog's epicentres. null: the whole rate falls in the source.",
    )
    log10_d_cgs: float | None = Field(
        None, ge=-100, le=100, description="log10 of Caputo's D (cm, dyn/cm², years), in place of a rate."
    )

    min_stress_drop_mpa: Positive | None = Field(None, description="p1. null: the catalog's, else Caputo's 0.05.")
    max_stress_drop_mpa: Positive | None = Field(None, description="p2. null: the catalog's, else Caputo's 50.")
    min_size_km: float = Field(0.0, ge=0, description="l1, the smallest source radius.")
    max_size_km: Positive = Field(50.0, description="l2, the largest source radius.")
    min_magnitude: float | None = Field(
        None,
        ge=-5,
        le=10,
        description="Leave out smaller earthquakes. null: 4, but with log10_d_cgs count them all, as Caputo does.",
    )

    distance_km: Positive | None = Field(None, description="Epicentral distance of a point source.")
    inner_radius_km: float | None = Field(None, ge=0, description="Inner radius of a ring of epicentres.")
    outer_radius_km: Positive | None = Field(None, description="Outer radius of that ring.")
    sector_deg: float = Field(360.0, gt=0, le=360, description="The ring's opening angle; it sets the ring's area.")
    depth_km: float = Field(0.0, ge=0, description="Depth of the sources.")

    density_g_cm3: Positive = Field(2.8, description="Density, ρ.")
    quality_factor: Positive = Field(300.0, description="Anelastic quality factor, Q.")
    moment_constant: float = Field(16.05, ge=15, le=17, description="d in log10 M0 [dyn·cm] = 1.5 M + d.")

    a_rms_cm_s2: float = Field(50.0, ge=1e-3, description="The rms acceleration whose return period is asked for.")
    return_periods_years: list[Positive] = Field(
        [50.0, 475.0, 2475.0], description="Return periods whose rms acceleration is asked for."
    )
    exposure_years: Positive = Field(50.0, description="The time for which chances of exceedance are given.")
    draws: int = Field(400, ge=40, le=20_000, description="Draws of ν, α and the rate behind the band.")
    seed: int = Field(0, ge=0, description="Seed of those draws and of the simulated catalog.")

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
