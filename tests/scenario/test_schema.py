import math
import pickle
import re
from pathlib import Path

import numpy as np
import pydantic
import pytest

import lochughes as lh
from lochughes.scenario.overrides import parse_assignment, parse_value

CASES = Path(__file__).parents[1] / "cases"
ROOM = lh.Scenario.load(CASES / "room.toml")
CORRIDOR = lh.Scenario.load(CASES / "corridor.toml")
LINE = [[0, 0], [1, 0]]


def test_defaults_are_those_of_the_model():
    scenario = lh.Scenario(domain=lh.Domain(geometry=Path("a.geo")), crowds=[lh.Crowd(people=1)])
    assert (scenario.model, scenario.vision.diameter) == ("local", math.inf)
    assert scenario.speed.build().capacity == pytest.approx(1.225, abs=1e-3)


def test_a_scenario_is_a_frozen_value():
    with pytest.raises(pydantic.ValidationError):
        ROOM.vision.diameter = 1
    copy = pickle.loads(pickle.dumps(ROOM))
    assert (copy, hash(copy)) == (ROOM, hash(ROOM))
    assert ROOM.replace({"solver.cfl": 0.9}) == ROOM != ROOM.replace({"solver.cfl": 0.8})


def test_numpy_values_are_taken():
    changes = {
        "exits.0.line": np.array(LINE),
        "solver.seed": np.int64(3),
        "output.times": np.ones(2),
    }
    scenario = ROOM.replace(changes)
    assert scenario.exits[0].line == ((0, 0), (1, 0))
    assert (scenario.solver.seed, scenario.output.times) == (3, (1,))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vision.diamter": 1}, "vision.diamter: unknown key. Did you mean 'diameter'?"),
        ({"mesh_size": 1}, "'mesh_size' belongs in [domain]"),
        ({"solver.model": "classic"}, "'model' belongs at the top level"),
        ({"trust": True}, "trust: unknown key"),
        ({"zones": [{"box": [0, 0, 1, 1], "speed_facter": 1}]}, "zones.0.speed_facter: unknown"),
        ({"zones": [{"box": [0, 0, 1, 1]}]}, "zones.0.speed_factor: is missing"),
        ({"crowds": {"people": 1}}, "[[crowds]]"),
        ({"vision": 10}, "vision: must be a table"),
        ({"speed.law": "weidman"}, "Did you mean 'weidmann'?"),
        ({"vision.diameter": -1}, "vision.diameter: must be 0 or more"),
        ({"vision.diameter": math.nan}, "vision.diameter: must be a finite number"),
        ({"domain.mesh_size": 0}, "domain.mesh_size: must be greater than 0"),
        ({"domain.mesh_size": True}, "domain.mesh_size: must be a number"),
        ({"domain.mesh_size": "0,5"}, "decimal comma"),
        ({"domain.mesh_size": 10**400}, "domain.mesh_size: must be a finite number"),
        ({"domain.geometry": "plan.dwg"}, "Export the drawing as DXF"),
        ({"domain.interval": [0, 1]}, "geometry and interval exclude each other"),
        ({"domain.parameters.width": 1}, "only a .geo file has parameters"),
        ({"domain.surfaces": ["a"]}, "domain.surfaces: this floor has no named groups"),
        ({"crowds.0.people": 5}, "crowds.0: density and people exclude each other"),
        ({"crowds.0.density": 1.5}, "crowds.0.density: 1.5 is more than the maximum"),
        ({"crowds.0.box": [0, 0, 0, 5, 1]}, "decimal comma"),
        ({"crowds.0.box": [1, 0, 0, 1]}, "x0 < x1"),
        ({"crowds.0.box": [0, 1]}, "crowds.0.box: must be [x0, y0, x1, y1]"),
        ({"crowds.0.delay": [5, 1]}, "a ≤ b"),
        ({"crowds": []}, "there are no people"),
        ({"exits.0.opens": 5, "exits.0.closes": 5}, "exits.0.closes: 5 is not after opens"),
        ({"exits.0.curve": "a"}, "curve and line exclude each other"),
        ({"exits.0.name": "a\x1b[2J"}, "'a\\x1b[2J' holds a control character"),
        ({"exits.5.name": "a"}, "there is no entry '5'"),
        ({"inflows": [{"line": LINE, "rate": 1}]}, "Set solver.end_time"),
        ({"inflows": [{"line": LINE, "rate": [[5, 1], [1, 1]]}]}, "times must rise"),
        ({"counters": [{"name": "a", "line": LINE}] * 2}, "counters.1.name: 'a' is taken"),
        ({"speed.table": [[0, 1], [1, 0]]}, "speed.law: contradicts the table"),
        ({"speed": {"table": [[0, 1], [1, 0.2]]}}, "End with [maximum density, 0]"),
        ({"speed.law": lambda density: 1.0}, "speed.law: the law gives 1 m/s at the maximum"),
        ({"solver.cfl": 1.5}, "at most 1"),
        ({"solver.particles": 2.5}, "whole number"),
        ({"vision.line_of_sight": "no"}, "true or false"),
        ({"output": {"every": 1, "times": [1]}}, "exclude each other"),
        ({"output.every": 1e-6, "solver.end_time": 9}, "9,000,000 frames"),
        ({"model.name": "a"}, "model is a single value"),
    ],
)
def test_bad_keys_are_named(changes, message):
    with pytest.raises(lh.InputError, match=re.escape(message)):
        ROOM.replace(changes)


@pytest.mark.parametrize(
    "change",
    [
        {"solver.method": "particles"},
        {"vision.line_of_sight": True},
        {"walls.width": 0.1},
        {"domain.cells": "squares"},
        {"domain.scale": 2},
        {"crowds.0.box": [0, 0, 1, 1]},
    ],
)
def test_a_corridor_refuses_keys_that_need_a_plan(change):
    with pytest.raises(lh.InputError, match=f"{next(iter(change))}.*1D"):
        CORRIDOR.replace(change)


def test_constructors_raise_input_errors_that_cross_processes():
    with pytest.raises(lh.InputError) as raised:
        lh.Vision(diameter=-1)
    assert str(pickle.loads(pickle.dumps(raised.value))).startswith("diameter: must be 0 or more")


def test_model_and_method_can_be_switched():
    particles = lh.Scenario.load(CASES / "particles.toml", {"model": "Classic"})
    assert particles.model == "classic"
    assert particles.replace({"solver.method": "volumes"}).solver.method == "volumes"


def test_replace_adds_and_removes_and_leaves_the_original():
    changes = {
        "crowds.0.density": None,
        "crowds.0.people": 2,
        "exits.2.line": LINE,
        "crowds.1": None,
    }
    changed = ROOM.replace(changes | {"output.every": 1})
    assert [(crowd.density, crowd.people) for crowd in changed.crowds] == [(None, 2)]
    assert (len(changed.exits), changed.output.times) == (3, None)
    assert lh.Scenario.load(CASES / "room.toml") == ROOM


def test_a_table_sets_the_free_speed_and_maximum_density():
    scenario = ROOM.replace({"speed": lh.Speed(table=[(0, 2), (3, 0)])})
    speed = scenario.replace({"speed.table": [(0, 1.5), (1, 1), (4, 0)]}).speed
    assert (speed.free_speed, speed.max_density) == (1.5, 4)
    assert speed.build().speed(2.5) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.3", 1.3),
        (".5", 0.5),
        ("inf", math.inf),
        ("True", True),
        ("classic", "classic"),
        ("", None),
        ('"7"', "7"),
        ("[[0, 1]]", [[0, 1]]),
    ],
)
def test_command_line_values(text, value):
    assert parse_assignment(f"a.b = {text}") == ("a.b", value)


@pytest.mark.parametrize("text", ["[1, 2", "“classic”"])
def test_broken_command_line_values_are_refused(text):
    with pytest.raises(lh.InputError, match="quotes"):
        parse_value(text)
