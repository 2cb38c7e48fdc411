"""The former name of `rvt.site`."""

from shakefit.models.rvt.site import between_knots, ln_crustal_amplification

__all__ = ["between_knots", "ln_crustal_amplification"]
