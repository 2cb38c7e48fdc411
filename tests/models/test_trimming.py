import numpy as np
import pytest

from shakefit.models.trimming import Segment, effective_size_km, somerville_size_km, unfolded, whole_size_km


def segment(slip_m, start=(0, 0), end=(0, 20), width_km=10.0, top_km=0.0):
    ends = np.array([start, end], dtype=float)
    return Segment(np.array(slip_m, dtype=float), np.hypot(*(ends[1] - ends[0])), width_km, ends, top_km, width_km)


@pytest.mark.parametrize("rule", [somerville_size_km, effective_size_km])
def test_a_border_without_slip_does_not_count(rule):
    padded = np.pad(np.ones((2, 4)), ((1, 2), (5, 1)))
    assert rule(unfolded([segment(padded)])) == pytest.approx((8, 4))


@pytest.mark.parametrize(("edge_m", "length_km"), [(0.24, 15), (0.25, 20)])
def test_somerville_trims_below_three_tenths_of_the_mean(edge_m, length_km):
    # e = 0.3 (3 + e) / 4 at e = 0.243.
    assert somerville_size_km(unfolded([segment([[1, 1, 1, edge_m]])])) == pytest.approx((length_km, 10))


def test_somerville_keeps_a_gap_between_two_patches():
    assert somerville_size_km(unfolded([segment([[1, 0, 0, 1]])])) == pytest.approx((20, 10))


def test_the_effective_size_is_the_width_of_the_autocorrelation():
    slip_m = np.random.default_rng(0).gamma(1, size=(5, 8))
    profiles = (slip_m.sum(axis=0), 2.5), (slip_m.sum(axis=1), 2.0)
    widths = [step * np.correlate(each, each, "full").sum() / (each @ each) for each, step in profiles]
    assert effective_size_km(unfolded([segment(slip_m)])) == pytest.approx(widths)


@pytest.mark.parametrize(
    ("second", "size_km"),
    [
        ({"start": (0, 20), "end": (0, 40)}, (40, 10)),
        ({"start": (20, 20), "end": (0, 20)}, (40, 10)),
        ({"start": (0, 30), "end": (0, 50)}, (40, 10)),
        ({"start": (0, 10), "end": (0, 30)}, (30, 10)),
        ({"start": (9, 0), "end": (9, 20), "top_km": 10.0}, (20, 20)),
    ],
    ids=["in line", "round a corner", "after a gap", "overlapping", "down dip"],
)
def test_segments_are_laid_on_one_plane_with_their_moment(second, size_km):
    plane = unfolded([segment(np.ones((2, 4))), segment(np.full((3, 3), 2), **second)])
    assert whole_size_km(plane) == pytest.approx(size_km)
    assert plane.potencies.sum() == pytest.approx(200 + 400)


def test_a_segment_listed_backwards_is_trimmed_at_its_far_end():
    plane = unfolded([segment([[1, 1]]), segment([[0, 1]], (0, 40), (0, 20))])
    assert somerville_size_km(plane) == pytest.approx((30, 10))
