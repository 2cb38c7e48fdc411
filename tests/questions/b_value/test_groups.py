import numpy as np
import pandas as pd
from planted.b_values import SHARP, earthquakes, fitted, shares_detected


def test_groups_that_differ_only_in_detection_are_not_said_to_differ_in_b():
    rng, detection = np.random.default_rng(0), {"sharp": SHARP, "gradual": shares_detected(0.3)}
    table = pd.concat(earthquakes(30_000, shares, rng).assign(group=name) for name, shares in detection.items())
    result = fitted(table.reset_index(drop=True).drop(columns="time"), mc="maximum_curvature")
    groups = result.magnitudes.b_by_group
    assert np.ptp(groups["b"]) > 4 * np.hypot(*groups["b_se"])
    assert result.b_value.same_in_groups_p > 0.05
