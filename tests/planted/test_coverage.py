"""The quick part of the coverage benchmark. One area: pytest tests/planted -k lines"""

import numpy as np
import pytest

from planted import harness
from planted.harness import Interval, PValue, Verdict


@pytest.mark.parametrize("area", harness.areas())
def test_an_area_holds_and_would_not_with_its_intervals_halved(area):
    outcomes = harness.simulate(area, quick=True)
    rows = harness.tally(outcomes)
    assert rows
    assert [row for row in rows if row.clearly_fails] == []
    halved = [row.clearly_fails for row in harness.tally(outcomes, narrowed=0.5) if row.kind is Interval]
    assert not halved or any(halved)


def test_the_tally_counts_misses_and_leaves_out_what_was_not_given():
    rows = harness.tally(
        {
            ("d", "plain"): [Interval(0, 2, 1), Interval(0, 4, 5), Interval(None, None, 1)],
            ("d", "many"): [Interval([1, 1, np.nan], [4, 4, np.nan], [2, 5, 0], ratio=True)],
            ("d", "test"): [PValue(0.01), PValue(0.5), PValue(0.9), PValue(0.06), PValue(None)],
            ("d", "verdict"): [Verdict(False)],
        }
    )
    assert [(row.missed, row.repeats, row.width, row.holds) for row in rows] == [
        (0.5, 2, 3, False),
        (0.5, 1, pytest.approx(4), False),
        (0.25, 4, None, False),
        (0, 1, None, True),
    ]
