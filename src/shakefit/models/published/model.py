"""What a published model takes, what it gives, and how it is brought to any period."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from shakefit.core.arrays import BoolArray, FloatArray, as_floats
from shakefit.core.measures import PGA, PGV, Measure
from shakefit.core.units import GRAVITY_CM_S2
from shakefit.models.published.tables import PGA_PERIOD, PGV_PERIOD, Coefficients, period_weights, table

Span = tuple[float, float]
LN_10 = float(np.log(10))
_BLOCK_VALUES = 32_000  # Records times periods at once: few enough for every term to stay in the processor's cache.


class Scenarios(NamedTuple):
    """An earthquake and a site for each record.

    Attributes
    ----------
    rake_deg
        NaN where the mechanism is unknown.
    ztor_km, depth_km
        The depths of the rupture's top and of the hypocentre.
    rx_km, ry0_km
        Horizontal distances: across strike from the top edge, positive on the hanging wall; and along strike, off the
        rupture's end.
    vs30_measured
        1 where Vs30 was measured, and 0 where it was inferred.
    z1p0_km, z2p5_km
        The depths to shear-wave speeds of 1 and 2.5 km/s. For NaN, each model takes its own mean at that Vs30.
    """

    magnitude: FloatArray
    rake_deg: FloatArray
    dip_deg: FloatArray
    ztor_km: FloatArray
    width_km: FloatArray
    depth_km: FloatArray
    rupture_km: FloatArray
    joyner_boore_km: FloatArray
    rx_km: FloatArray
    ry0_km: FloatArray
    vs30_m_s: FloatArray
    vs30_measured: FloatArray
    z1p0_km: FloatArray
    z2p5_km: FloatArray

    @classmethod
    def of(cls, **values: ArrayLike) -> Self:
        """From numbers or arrays, which are broadcast together. What is not given is NaN."""
        given = dict.fromkeys(cls._fields, np.nan) | values
        arrays = np.broadcast_arrays(*(np.atleast_1d(as_floats(each)) for each in given.values()))
        return cls(**dict(zip(given, arrays, strict=True)))

    def take(self, rows: slice | BoolArray) -> Self:
        return type(self)(*(values[rows] for values in self))


class RakeLimits(NamedTuple):
    """Faulting is dip-slip where the slip is more than this many degrees from horizontal, or `inclusive` of that."""

    reverse_deg: float = 30.0
    normal_deg: float = 30.0
    inclusive: bool = False

    def reverse_and_normal(self, rake_deg: FloatArray) -> tuple[BoolArray, BoolArray]:
        """An unknown rake is neither."""
        upward_deg = 90 - np.abs((rake_deg + 90) % 360 - 180)
        exceeds = np.greater_equal if self.inclusive else np.greater
        return exceeds(upward_deg, self.reverse_deg), exceeds(-upward_deg, self.normal_deg)


class LnMotions(NamedTuple):
    """What a model's equations give: the median in ln g or ln cm/s, and either τ and φ or σ alone."""

    median: FloatArray
    tau: FloatArray | None = None
    phi: FloatArray | None = None
    sigma: FloatArray | None = None


class Motions(NamedTuple):
    """A row a measure and a column a record. Medians are in cm/s² or cm/s. Some models do not split their σ."""

    medians: FloatArray
    sigma_ln: FloatArray
    tau_ln: FloatArray | None
    phi_ln: FloatArray | None


@dataclass(frozen=True)
class PublishedModel:
    """A model's equations, with what its authors say of their use.

    Attributes
    ----------
    name
        In lower case, also the name of its table.
    inputs
        The fields of `Scenarios` that it reads.
    ranges
        By input, what it was made for. Beyond that it is extrapolated.
    limits, regional_limits
        By input, where its equations stop giving a sound value: everywhere, and in some regions only.
    regions
        Those that it can be asked for, besides `global`.
    unspecified_mechanism
        Whether it has a term for an unknown mechanism. In the others that counts as strike-slip.
    """

    name: str
    citation: str
    equations: Callable[[Coefficients, Scenarios, str], LnMotions]
    inputs: tuple[str, ...]
    ranges: Mapping[str, Span]
    limits: Mapping[str, Span] = field(default_factory=dict)
    regional_limits: Mapping[str, Mapping[str, Span]] = field(default_factory=dict)
    regions: tuple[str, ...] = ()
    rake_limits: RakeLimits = field(default_factory=RakeLimits)
    unspecified_mechanism: bool = False
    notes: tuple[str, ...] = ()

    @property
    def coefficients(self) -> Coefficients:
        return table(self.name.lower())

    @property
    def periods_s(self) -> FloatArray:
        """Those at which it gives PSA."""
        return self.coefficients.period[self.coefficients.period > 0]

    def supports(self, measure: Measure) -> bool:
        if measure.period_s is not None:
            return bool(self.periods_s[0] <= measure.period_s <= self.periods_s[-1])
        return measure == PGA or (measure == PGV and PGV_PERIOD in self.coefficients.period)

    def motions(self, scenarios: Scenarios, measures: Sequence[Measure], region: str = "global") -> Motions:
        """Between the model's own periods, ln median, τ and φ are linear in log period."""
        if region not in (known := ("global", *self.regions)):
            raise ValueError(f"{self.name} has no region {region!r}. It has {', '.join(known)}.")
        if lacking := [measure.title for measure in measures if not self.supports(measure)]:
            raise ValueError(f"{self.name} does not predict {', '.join(lacking)}.")
        wanted_s = as_floats([each.period_s or (PGA_PERIOD if each == PGA else PGV_PERIOD) for each in measures])
        weights = period_weights(self.coefficients.period.ravel(), wanted_s)
        interpolated = np.count_nonzero(weights) > len(measures)
        rows = np.flatnonzero(weights.any(axis=0)) if interpolated else weights.argmax(axis=1)
        c, count = self.coefficients.take(rows.tolist()), len(scenarios.magnitude)
        step = _BLOCK_VALUES // max(len(rows), 1)
        found: dict[str, FloatArray] = {}
        for start in range(0, max(count, 1), step):
            block = slice(start, start + step)
            for name, values in self.equations(c, scenarios.take(block), region)._asdict().items():
                if values is not None:
                    if name not in found:
                        found[name] = np.empty((len(measures), count))
                    found[name][:, block] = weights[:, rows] @ values if interpolated else values
        medians = np.exp(found["median"], out=found["median"])
        medians *= np.where(wanted_s == PGV_PERIOD, 1, GRAVITY_CM_S2)[:, None]
        sigma = found["sigma"] if "sigma" in found else np.sqrt(found["tau"] ** 2 + found["phi"] ** 2)
        return Motions(medians, sigma, found.get("tau"), found.get("phi"))


def ln_from_log10_cgs(c: Coefficients, log10_cgs: FloatArray) -> FloatArray:
    """From log10 of cm/s² or cm/s, to ln g or ln cm/s."""
    return as_floats(LN_10 * log10_cgs - np.where(c.period == PGV_PERIOD, 0, np.log(GRAVITY_CM_S2)))
