"""The paper's 1D corridor, and the strip that is its 2D twin."""

from pathlib import Path

import numpy as np
import pytest
from physics import case, order, strip_of

import lochughes as lh

FIGURE = Path(__file__).parents[1] / "data" / "corridor_figure.csv"


@pytest.fixture(scope="module")
def corridor():
    return lh.run(case("corridor"))


def errors_against_the_figure(result):
    x, *plotted = np.loadtxt(FIGURE, delimiter=",", skiprows=3).T
    frame = result.frame(0.31)
    conviction = frame.conviction[:, 0] / np.abs(frame.conviction[:, 0]).max()
    fields = (frame.density, frame.velocity[:, 0], conviction)
    ours = [np.interp(x, result.mesh.centroids[:, 0], field) for field in fields]
    return np.abs(np.subtract(ours, plotted)).mean(axis=1)


def headings(result, time):
    """The way that each stretch of people walks, from left to right."""
    frame = result.frame(time)
    signs = np.sign(frame.velocity[frame.density > 0.01, 0])
    return signs[np.diff(signs, prepend=0) != 0].tolist()


def test_density_velocity_and_conviction_match_the_published_figure(corridor):
    errors = errors_against_the_figure(corridor)
    print("corridor: mean absolute errors", errors.round(4))
    assert errors.max() < 0.01


def test_the_figure_does_not_come_from_the_group_that_the_text_states():
    result = lh.run(case("corridor", crowds__0__box=[0, 0.3], solver__end_time=0.31))
    errors = errors_against_the_figure(result)
    print("corridor, group on [0, 0.3]: mean absolute errors", errors.round(4))
    assert errors[0] > 0.03


def test_some_who_set_off_to_the_right_turn_around(corridor):
    def walking_left(time):
        frame = corridor.frame(time)
        inside = (
            frame.density[frame.velocity[:, 0] < 0] @ corridor.mesh.area[frame.velocity[:, 0] < 0]
        )
        return inside + np.interp(time, corridor.history["time"], corridor.history["exit:left"])

    assert headings(corridor, 0.31) == [-1, 1]
    assert walking_left(0.71) > walking_left(0.31) + 0.005
    assert headings(corridor, 0.71)[-1] == 1
    last = corridor.frame(1.29)
    heading_right = (last.velocity[:, 0] > 0) & (last.density > 1e-3)
    assert (corridor.mesh.centroids[heading_right, 0] > 0.95).all()  # on their way out
    assert walking_left(1.29) == pytest.approx(corridor.summary["exits"]["left"], rel=0.01)


@pytest.mark.parametrize("cells", ["triangles", "squares"])
def test_a_strip_converges_to_the_corridor_under_global_vision(cells):
    line = case("corridor", vision__diameter=np.inf, consensus__kernel="bump")
    line = line.replace({"solver.end_time": 0.31})
    reference, sizes, errors = lh.run(line), [0.02, 0.01, 0.005], []
    for size in sizes:
        strip = lh.run(
            strip_of(line, 0.1).replace({"domain.mesh_size": size, "domain.cells": cells})
        )
        places = (strip.mesh.centroids[:, 0], reference.mesh.centroids[:, 0])
        gap = strip.frame(0.31).density - np.interp(*places, reference.frame(0.31).density)
        errors.append(np.average(np.abs(gap), weights=strip.mesh.area))
    print(f"strip of {cells}: errors {np.round(errors, 4)}, order {order(sizes, errors):.2f}")
    assert order(sizes, errors) > 0.6
    assert errors[-1] < 0.01
