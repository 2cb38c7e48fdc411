import pytest

from shakefit.report.sections import papers_radiation
from shakefit.reproduction import b_value, radiation, return_periods
from shakefit.results import Results


def test_caputo_differs_in_his_constant_and_his_figure_only():
    claims = list(return_periods.claims(Results()))
    differing = {claim.printed: float(claim.computed) for claim in claims if claim.status == "differs"}
    assert differing == pytest.approx({"1.02": 1.815, "17": 133, "50": 90.7, "5": 3.4}, rel=0.01)
    assert {("17", "16.98"), ("3.5", "3.56")} <= {(c.printed, c.computed) for c in claims if c.status == "reproduced"}


def test_what_follows_from_b_is_reproduced_and_what_needs_data_is_untestable():
    claims = list(b_value.claims(Results()))
    assert [claim.printed for claim in claims if claim.status != "reproduced"] == ["γ > 2"]


def test_table_3_shows_no_radiation_pattern():
    results = Results()
    assert [claim.status for claim in radiation.claims(results)] == ["reproduced"] * 5
    assert results.details["radiation"]["slope"]["high"] < 0.2
    assert "correlation is −0.1" in papers_radiation.sections(results)[0].figures[0].caption
