"""Tables and plots."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import sdrradar as api
from tests.api.support import QUICK, SCENE


@pytest.fixture(scope="module")
def results():
    return api.simulate(SCENE, 4, **QUICK)


def test_the_table_is_the_csv_and_ends_with_the_track(sdrradar):
    with api.live(SCENE, frames=4, record="run", **QUICK) as radar:
        table = pd.DataFrame(api.detection_table(radar))
    assert sdrradar("replay", "run", "--headless", "--csv=run.csv")[0] == 0
    pd.testing.assert_frame_equal(
        table,
        pd.read_csv("run.csv", dtype=dict.fromkeys(("ambiguous", "grating_lobe", "swaying"), bool)),
    )
    assert (table.columns[-1], table["track"].tolist()) == ("track", [0, 0, 1, 1])


@pytest.mark.parametrize("table", [api.detection_table, api.track_table])
def test_an_empty_table_has_the_same_columns_and_types(results, table):
    empty, full = pd.DataFrame(table([])), pd.DataFrame(table(results))
    assert (empty.empty, full.empty) == (True, False)
    assert empty.dtypes.equals(full.dtypes)


def test_the_plot_marks_the_peak_of_its_picture(results):
    axes = api.plot(results[-1], Figure().add_subplot())
    (image,), (marks,), (label,) = axes.images, axes.collections, axes.texts
    level, (left, right, bottom, top) = image.get_array(), image.get_extent()
    row, column = np.unravel_index(level.argmax(), level.shape)
    ((range_m, velocity),) = marks.get_offsets()
    assert (range_m - left) / (right - left) * level.shape[1] == pytest.approx(column + 0.5, abs=1)
    assert (velocity - bottom) / (top - bottom) * level.shape[0] == pytest.approx(row + 0.5, abs=1)
    assert label.get_text() == "T1"


def test_a_mistake_in_plotting_is_named(results):
    for message, arguments in {
        "not a list": (results,),
        "give file=": (results[0], Path("map.png")),
        "no map": (replace(results[0], map=None),),
    }.items():
        with pytest.raises(api.InputError, match=message):
            api.plot(*arguments)
