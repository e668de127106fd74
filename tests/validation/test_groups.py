"""Groups with their own exits, pace and errands, in every model."""

import numpy as np
import pytest
import shapely
from physics import both_methods, corridor, plan

import lochughes as lh

every_model = pytest.mark.parametrize("model", ["local", "classic", "committed"])
ENDS = {"west": [[0, 0], [0, 2]], "east": [[20, 0], [20, 2]]}


@every_model
def test_a_group_walks_past_an_exit_that_it_does_not_know(model):
    groups = [lh.Group(name="visitors", exits=["east"])]
    crowds = [lh.Crowd(box=[0, 0, 4, 2], people=4, group=name) for name in ("visitors", None)]
    summary = lh.run(plan((20, 2), ENDS, groups=groups, crowds=crowds, model=model)).summary
    assert summary["groups"]["visitors"]["exits"]["west"] == 0
    assert summary["exits"] == pytest.approx({"west": 4, "east": 4}, abs=0.05)


@both_methods
@every_model
def test_each_group_walks_at_its_own_pace(method, model):
    groups = [lh.Group(name="slow", speed_factor=0.5), lh.Group(name="brisk", speed_factor=1.2)]
    crowds = [lh.Crowd(box=[0, 0, 2, 2], people=0.2, group=group.name) for group in groups]
    history = lh.run(corridor(21, 2, method, groups=groups, crowds=crowds, model=model)).history
    for group in groups:
        half_out = np.interp(0.1, history[f"left:{group.name}"], history["time"])
        assert half_out == pytest.approx(20 / 1.34 / group.speed_factor, rel=0.05)


@both_methods
@every_model
def test_a_group_passes_through_its_areas_in_order(method, model):
    areas = [lh.Area(name="desk", box=[14, 0, 15, 2]), lh.Area(name="coats", box=[4, 0, 6, 2])]
    groups = [lh.Group(name="guests", via=["desk", "coats"])]
    crowds = [lh.Crowd(box=[1, 0, 3, 2], people=0.2, group="guests")]
    result = lh.run(
        plan((20, 2), ENDS, method, areas=areas, groups=groups, crowds=crowds, model=model)
    )
    assert result.summary["exits"]["west"] == pytest.approx(0.2, rel=0.01)
    assert result.evacuation_time(0.5) == pytest.approx((12 + 14) / 1.34, rel=0.08)


def test_a_group_that_can_reach_none_of_its_exits_is_refused_by_name():
    floor = shapely.box(0, 0, 9, 2) | shapely.box(11, 0, 20, 2)
    groups = [lh.Group(name="visitors", exits=["east"])]
    crowds = [lh.Crowd(box=[0, 0, 4, 2], people=4, group="visitors")]
    with pytest.raises(lh.InputError, match="visitors"):
        lh.Simulation(plan(floor, ENDS, groups=groups, crowds=crowds))


def mingling(method, model, mesh_size, **changes):
    doors = {"west": [[0, 1], [0, 2]], "east": [[30, 6], [30, 9]], "north": [[9, 10], [10, 10]]}
    groups = [lh.Group(name="visitors", exits=["east", "north"], speed_factor=0.8)]
    crowds = [lh.Crowd(people=200, group="visitors", delay=[0, 3]), lh.Crowd(people=300)]
    settings = {"groups": groups, "crowds": crowds, "model": model, "vision__diameter": 8}
    return plan((30, 10), doors, method, mesh_size, **settings, **changes)


@both_methods
@pytest.mark.parametrize("model", ["local", "committed"])
def test_resuming_changes_no_bit(method, model):
    unbroken, resumed = (lh.Simulation(mingling(method, model, 0.5)) for _ in range(2))
    unbroken.advance(2.3)
    resumed.restore(unbroken.checkpoint())
    for simulation in (unbroken, resumed):
        simulation.advance(8)
    np.testing.assert_array_equal(resumed.density, unbroken.density)
    assert vars(resumed.tally()) == vars(unbroken.tally())


def test_threads_change_no_bit(eager_threads):
    alone, together = (
        lh.Simulation(mingling("volumes", "committed", 0.17, solver__threads=n)) for n in (1, 3)
    )
    for simulation in (alone, together):
        simulation.advance(2)
    assert len(alone.mesh.cells) > 20_000
    np.testing.assert_array_equal(alone.density, together.density)
    assert vars(alone.tally()) == vars(together.tally())


@pytest.mark.parametrize("flux", ["force", "godunov"])
def test_two_groups_that_part_in_one_cell_both_get_away(flux):
    groups = [lh.Group(name=name, exits=[name]) for name in ENDS]
    crowds = [lh.Crowd(box=[10, 0, 11, 2], people=1, group=name) for name in ENDS]
    settings = {"domain__cells": "squares", "solver__flux": flux, "model": "classic"}
    result = lh.run(plan((20, 2), ENDS, mesh_size=1, groups=groups, crowds=crowds, **settings))
    assert result.status == "evacuated"
