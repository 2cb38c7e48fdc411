"""Constants of the source and the medium."""

from pydantic import Field

from shakefit.core.config.base import Section


class Physics(Section):
    """Constants of the source and the medium. A catalog's own column of the same name wins, row by row."""

    density_g_cm3: float = Field(2.7, gt=0, description="Density, ρ.")
    shear_velocity_km_s: float = Field(3.2, gt=0, description="Shear-wave speed, β.")
    quality_factor: float = Field(300.0, gt=0, description="Anelastic quality factor, Q.")
    f_max_hz: float | None = Field(
        None, gt=0, description="The instrument's upper frequency, used where it is below Qβ/(πR). null: no limit."
    )
    reference_stress_drop_mpa: float = Field(
        10.0, gt=0, description="The stress drop that the models assume (10 MPa is the papers' 100 bar)."
    )
    moment_constant: float = Field(
        16.05, description="d in log10 M0 [dyn·cm] = 1.5 M + d: 16.05 for modern Mw, 16.0 in the papers."
    )
