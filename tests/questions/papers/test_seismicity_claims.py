import re

import pytest

from shakefit.questions.b_value import claims as b_value
from shakefit.questions.record_model.claims import radiation
from shakefit.questions.return_periods import claims as return_periods


def test_caputo_differs_in_his_constant_and_his_figure_only():
    claims = list(return_periods.claims())
    differing = {claim.printed: float(claim.computed) for claim in claims if claim.status == "differs"}
    assert differing == pytest.approx({"1.02": 1.815, "17": 133, "50": 90.7, "5": 3.4}, rel=0.01)
    assert {("17", "16.98"), ("3.5", "3.56")} <= {(c.printed, c.computed) for c in claims if c.status == "reproduced"}


def test_what_follows_from_b_is_reproduced_and_what_needs_data_is_untestable():
    claims = list(b_value.claims())
    assert [claim.printed for claim in claims if claim.status != "reproduced"] == ["γ > 2"]


def test_table_3_shows_no_radiation_pattern():
    section, *claims = radiation.claims()
    assert [claim.status for claim in claims] == ["reproduced"] * 5
    assert float(re.search(r"slope is \S+ \(\S+ to (\S+)\)", claims[0].note)[1]) < 0.2
    assert "correlation is −0.1" in section.figures[0].caption
