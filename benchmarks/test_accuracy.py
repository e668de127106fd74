"""The defaults against an observer on every vertex, whole-floor solves and no route interval."""

import time

import numpy as np
import pytest
from workloads import EXACT, case, empty, warm_up

import lochughes as lh

COARSE = {"domain.mesh_size": 0.025}
WALLS_HIDE = {"vision.line_of_sight": True}
CASES = {
    "room, L = 0.25": ("room", COARSE | {"vision.diameter": 0.25}),
    "room, L = 0.75": ("room", COARSE),
    "room, L = 1.25": ("room", COARSE | {"vision.diameter": 1.25}),
    "ring": ("ring", {}),
    "market": ("market", {}),
    "ring, line of sight": ("ring", WALLS_HIDE),
    "market, unlimited line of sight": ("market", WALLS_HIDE | {"vision.diameter": np.inf}),
}


def timed_outcome(scenario):
    simulation, start = lh.Simulation(scenario), time.perf_counter()
    return *empty(simulation), time.perf_counter() - start


def compare(outcome, exact):
    late, share = outcome[0] / exact[0] - 1, np.abs(outcome[1] - exact[1]).max()
    text = f"99% time {late:+.1%}, shares within {share:.1f} points"
    return f"{text} ({outcome[2]:.1f} and {exact[2]:.0f} s)", abs(late) <= 0.02 and share <= 2


@pytest.mark.parametrize("name", CASES)
def test_defaults_against_exact(name, row):
    warm_up()
    scenario = case(*CASES[name])
    for settings in ({}, EXACT):
        lh.Simulation(scenario.replace(settings))  # loads the kernels
    exact = timed_outcome(scenario.replace(EXACT))
    measured, met = compare(timed_outcome(scenario), exact)
    row(f"auto against exact: {name}", measured, "2%, 2 points", met)
    if name in ("room, L = 0.75", "room, L = 1.25", "ring"):
        wider = {"vision.diameter": 1.01 * scenario.vision.diameter}
        nudged = timed_outcome(scenario.replace(EXACT | wider))
        row("exact against itself, with a view 1% wider", compare(nudged, exact)[0])
        usual = lh.Simulation(scenario).scenario.solver.route_interval
        for factor in (0, 0.5, 2, 4, 8):
            outcome = timed_outcome(scenario.replace({"solver.route_interval": factor * usual}))
            row(f"the same at {factor} × the default route interval", compare(outcome, exact)[0])
