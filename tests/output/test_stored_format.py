"""Every release must load and resume data/format_1. Never write that folder again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import lochughes as lh

STORED = Path(__file__).parents[1] / "data" / "format_1"


@pytest.fixture(params=["volumes", "particles"])
def folder(request, tmp_path):
    return shutil.copytree(STORED / request.param, tmp_path / request.param)


def people_on_the_floor(result, time):
    return float(result.frame(time).density @ result.mesh.area)


def assert_conserves_people(history):
    left = history["exit:west"] + history["exit:east"]
    assert history["inside"] + left - history["inflow:gate"] == pytest.approx(20, rel=1e-9)


def test_it_loads_whole(folder):
    result = lh.Result.load(folder)
    assert (result.summary["format"], result.status) == (1, "end_time")
    assert result.times.tolist() == [0, 2, 4]
    assert result.floor.exit_names == ("west", "east")
    assert result.mesh.area.sum() == pytest.approx(32)
    assert result.mesh.edge_length[result.floor.door_edges[1]].sum() == pytest.approx(1)
    assert people_on_the_floor(result, 0) == pytest.approx(20)
    assert people_on_the_floor(result, 4) == pytest.approx(result.summary["people"]["inside"])
    assert (result.frame(4).particles is not None) == (folder.name == "particles")
    assert result.maps.peak_density.max() == result.summary["peak_density"]
    assert result.history["queue:gate"][-1] > 1
    assert_conserves_people(result.history)


def test_it_resumes_to_about_the_answer_of_its_day(folder):
    before = lh.Result.load(folder).history
    scenario = lh.Scenario.load(folder / "scenario.toml", {"solver.end_time": None})
    result = lh.run(scenario, folder, resume=True, report=False)
    assert result.status == "evacuated"
    for name, column in before.items():
        np.testing.assert_equal(result.history[name][: len(column) - 1], column[:-1])
    assert_conserves_people(result.history)
    assert result.history["inflow:gate"][-1] == pytest.approx(20)
    # Wide enough for corrections to the numerics, and too narrow for a state that was misread.
    answer = json.loads((STORED / "answers.json").read_text())[folder.name]
    assert result.summary["evacuation_time"] == pytest.approx(answer, rel=0.1)
