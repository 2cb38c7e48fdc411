"""The closed forms for a_rms against the integrals of the spectra that they approximate."""

import math

import pytest

from shakefit.models import hanks, rvt
from shakefit.models.source import Medium, brune_stress_drop_mpa

MEDIUM, STRESS_DROP_MPA = Medium(), 10.0


def integral_and_closed_form(corner_hz, distance_km, model, form=hanks.HANKS_MCGUIRE_1981):
    moment_nm = STRESS_DROP_MPA / brune_stress_drop_mpa(1.0, corner_hz, MEDIUM)
    closed = hanks.a_rms_cm_s2(
        STRESS_DROP_MPA, distance_km, corner_hz, hanks.f_max_hz(distance_km, MEDIUM), MEDIUM, form
    )
    return float(rvt.ground_motion(moment_nm, distance_km, model).a_rms_cm_s2), float(closed)


@pytest.mark.parametrize(
    ("corner_hz", "distance_km", "integral", "closed_form"),
    [(0.1, 10, 203.4, 205.0), (1.4, 10, 49.86, 54.78), (3, 10, 31.06, 37.42), (1, 100, 1.228, 2.050)],
)
def test_the_closed_form_holds_only_far_below_f_max(corner_hz, distance_km, integral, closed_form):
    found = integral_and_closed_form(corner_hz, distance_km, rvt.RvtModel(STRESS_DROP_MPA))
    assert found[0] == pytest.approx(integral, rel=0.006)
    assert found[1] == pytest.approx(closed_form, rel=5e-4)


def test_each_papers_constant_is_the_integral_of_its_own_spectrum():
    cut = rvt.RvtModel(STRESS_DROP_MPA, quality_factor=math.inf, f_max_hz=float(hanks.f_max_hz(10.0, MEDIUM)))
    for form, model, constant in (
        (hanks.HANKS_1979, cut, 0.4477),
        (hanks.HANKS_MCGUIRE_1981, rvt.RvtModel(10.0), 0.3166),
    ):
        integral, closed_form = integral_and_closed_form(0.01, 10.0, model, form)
        assert integral == pytest.approx(closed_form, rel=0.01)
        assert form.coefficient == pytest.approx(constant, abs=5e-5)
