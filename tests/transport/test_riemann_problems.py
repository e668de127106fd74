"""One jump in a crowd that walks east, against the entropy solution."""

import numpy as np
import pytest
from physics import UNIT_LAW, corridor, order

import lochughes as lh

FLOWS = {"linear": lambda rho: rho * (1 - rho), "quadratic": lambda rho: rho * (1 - rho) ** 2}
JUMP, TIME = 1.0, 0.4
# The law, the densities behind and ahead, and the least order. A fan converges like h log(1/h).
# Where a fan touches a shock, only the order ½ of every monotone scheme is assured.
PROBLEMS = {
    "shock": ("linear", 0.2, 0.9, 0.9),
    "fan": ("linear", 0.9, 0.1, 0.7),
    "shock into a fan": ("quadratic", 0.4, 1.0, 0.5),
    "fan from a shock": ("quadratic", 0.95, 0.1, 0.5),
}


def exact(law, behind, ahead, x):
    """Osher's formula: ρ makes q(ρ) - ρ x/t least in a rising jump, and most in a falling one."""
    density = np.linspace(behind, ahead, 4001)
    surplus = FLOWS[law](density) - density * ((x - JUMP) / TIME)[:, None]
    return density[np.argmin(surplus * np.sign(ahead - behind), axis=1)]


def error(scenario, law, behind, ahead):
    """The mean over the stretch that no wave from either end has reached."""
    simulation = lh.Simulation(scenario.replace({"speed.law": law}))
    simulation.advance(TIME)
    x = simulation.mesh.centroids[:, 0]
    near = np.abs(x - JUMP) < 0.5
    gap = np.abs(simulation.density[near] - exact(law, behind, ahead, x[near]))
    return np.average(gap, weights=simulation.mesh.area[near])


@pytest.mark.parametrize("flux", ["force", "godunov"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_corridor_converges(problem, flux):
    law, behind, ahead, least_order = PROBLEMS[problem]
    sizes = [1 / 200, 1 / 400, 1 / 800, 1 / 1600]
    line = lh.Scenario(
        domain=lh.Domain(interval=[0, 2]),
        exits=[lh.Exit(at=2, outflow="extrapolate")],
        crowds=[lh.Crowd(box=[0, JUMP], density=behind), lh.Crowd(box=[JUMP, 2], density=ahead)],
        speed=lh.Speed(**UNIT_LAW),
        consensus=lh.Consensus(radius=0.05),
        solver=lh.Solver(flux=flux, threads=1, route_interval=0.1),
    )
    errors = [error(line.replace({"domain.mesh_size": h}), law, behind, ahead) for h in sizes]
    print(f"{problem}, {flux}, 1D: error {errors[-1]:.1e}, order {order(sizes, errors):.2f}")
    assert order(sizes, errors) > least_order
    assert errors[-1] < 0.003


@pytest.mark.parametrize("flux", ["force", "godunov"])
@pytest.mark.parametrize("cells", ["triangles", "squares"])
@pytest.mark.parametrize("problem", ["shock", "fan"])
def test_a_strip_converges(problem, cells, flux):
    law, behind, ahead, _ = PROBLEMS[problem]
    sizes = [0.02, 0.01, 0.005]
    crowds = [
        lh.Crowd(box=[0, 0, JUMP, 0.08], density=behind),
        lh.Crowd(box=[JUMP, 0, 2, 0.08], density=ahead),
    ]
    # Routes that ignore the crowd keep everyone heading east, as the exact solution has it.
    blind = {"vision__diameter": 0, "consensus__radius": 0.02, "solver__route_interval": 0.1}
    strip = corridor(2, 0.08, crowds=crowds, speed=UNIT_LAW, solver__flux=flux, **blind)
    strip = strip.replace({"domain.cells": cells, "exits.0.outflow": "extrapolate"})
    errors = [error(strip.replace({"domain.mesh_size": h}), law, behind, ahead) for h in sizes]
    print(f"{problem}, {flux}, {cells}: error {errors[-1]:.1e}, order {order(sizes, errors):.2f}")
    assert order(sizes, errors) > 0.65
    assert errors[-1] < 0.01


@pytest.mark.parametrize("flux", ["force", "godunov"])
@pytest.mark.parametrize(
    ("rule", "density", "outflow"),
    [("capacity", 0.9, 0.25), ("extrapolate", 0.9, 0.09), ("capacity", 0.2, 0.16)],
)
def test_each_exit_rule_lets_out_its_flow(rule, density, outflow, flux):
    crowds = [lh.Crowd(density=density)]
    hall = corridor(20, 2, crowds=crowds, speed=UNIT_LAW, domain__cells="squares")
    simulation = lh.Simulation(hall.replace({"exits.0.outflow": rule, "solver.flux": flux}))
    simulation.advance(5)
    assert simulation.tally().exits["east"] == pytest.approx(outflow * 2 * 5, rel=1e-4)
