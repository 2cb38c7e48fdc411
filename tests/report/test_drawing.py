import xml.etree.ElementTree as ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from shakefit.report.blocks import Band, Bars, Figure, Guide, Line, Panel, Points
from shakefit.report.drawing import save_figure
from shakefit.report.figure_data import save_figure_data
from shakefit.report.wording import number, with_interval


def figure_of(*layers, **options):
    return Figure("f", "Title", "Caption", [Panel("x (km)", "y (m)", layers, **options)])


def test_a_users_text_is_drawn_as_typed(tmp_path):
    names = [r"$\frac{$", "$5 & <b>$", "_first", "東京"]
    layers = [Points([1, 2], [3, 4], name, names=[name, name], annotate=True) for name in names]
    save_figure(figure_of(*layers), tmp_path / "f.svg")
    texts = [text.strip() for text in ElementTree.parse(tmp_path / "f.svg").getroot().itertext()]
    assert [texts.count(name) for name in names] == [3, 3, 3, 3]


def test_figure_data_holds_every_layer(tmp_path):
    figure = figure_of(
        Points([1, 2], [3, np.nan], "records", names=["=A1", None]),
        Line([0, 1], [5, 6], "fit"),
        Band([0], [1], [2], "band"),
        Bars([0, 10, 30], [7, 8], "bins"),
        Guide("y", 0.5, "half"),
    )
    save_figure_data(figure, tmp_path / "f.csv")
    data = pd.read_csv(tmp_path / "f.csv").set_index("series")
    assert data.loc["records", "name"].fillna("").tolist() == ["'=A1", ""]
    assert data.loc["fit", "y"].tolist() == [5, 6]
    assert data.loc["band", ["y_low", "y_high"]].tolist() == [1, 2]
    assert data.loc["bins", ["x", "x_high", "y"]].to_numpy().tolist() == [[0, 10, 7], [10, 30, 8]]
    assert data.loc["half", "y"] == 0.5
    assert set(data["x_label"]) == {"x (km)"}


def test_a_lone_outlier_shows_among_200_000_synthetic_points(tmp_path):
    x, y = np.random.default_rng(0).lognormal(0, 0.3, (2, 200_000))
    x[0], y[0] = 1000, 1000
    figure = figure_of(Points(x, y), x_log=True, y_log=True)
    save_figure(figure, tmp_path / "f.svg")
    save_figure(figure, tmp_path / "f.png")
    assert (tmp_path / "f.svg").stat().st_size < 50_000
    image = imread(tmp_path / "f.png")
    blue = image[..., 2] - image[..., 0] > 0.1
    rows, columns = blue.shape
    assert blue[: rows // 5, -columns // 5 :].any()
    assert blue[rows // 2 :, : columns // 2].sum() > 5_000


@pytest.mark.parametrize("options", [{}, {"x_log": True, "y_log": True}, {"aspect": 1.2}, {"y_categories": ["a"]}])
@pytest.mark.parametrize("points", [[], [2.0], [2.0, 2.0], [np.nan]])
def test_degenerate_data_still_gets_labelled_axes(tmp_path, points, options):
    save_figure(figure_of(Points(points, points), Points(points, points, values=points), **options), tmp_path / "f.svg")
    assert "x (km)" in (tmp_path / "f.svg").read_text()


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.012345, "0.0123"), (1370.2, "1,370"), (1.017e-5, "1.02×10⁻⁵"), (-0.9996, "−1.00"), (0, "0"), (np.nan, "–")],
)
def test_numbers_in_sentences(value, text):
    assert number(value) == text


def test_an_estimate_with_no_interval_stands_alone():
    assert (with_interval(1, 0.5, 2), with_interval(1, None, np.nan)) == ("1.00 (0.500 to 2.00)", "1.00")


def test_values_that_differ_by_rounding_alone_get_an_axis(tmp_path):
    save_figure(figure_of(Points([0.3, 0.1 + 0.2 + 1e-14], [7, 8]), x_log=True), tmp_path / "f.svg")
    assert {"0.3", "0.4"} <= {text.strip() for text in ElementTree.parse(tmp_path / "f.svg").getroot().itertext()}
