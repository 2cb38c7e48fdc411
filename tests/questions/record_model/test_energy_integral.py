import pytest

from shakefit.questions.record_model.claims import energy_integral


def test_the_closed_forms_hold_only_far_below_f_max():
    earlier, later, *points, table = energy_integral.claims()
    assert [(claim.printed, claim.status) for claim in (earlier, later)] == [
        ("0.4477", "reproduced"),
        ("0.3166", "reproduced"),
    ]
    assert [claim.printed for claim in points] == ["205.0", "54.78", "37.42", "2.050"]
    assert [float(claim.computed) for claim in points] == pytest.approx([203.4, 49.86, 31.06, 1.228], rel=0.006)
    assert [claim.status for claim in points] == ["reproduced", "reproduced", "differs", "differs"]
    assert (table.computed, table.status) == ("24", "differs")
