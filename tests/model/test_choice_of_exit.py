"""What hesitation and the hidden density do to a whole run."""

import numpy as np
import pytest
from physics import both_methods, case, plan, strip_of

import lochughes as lh

ENDS = {"west": [[0, 0], [0, 2]], "east": [[20, 0], [20, 2]]}


@both_methods
def test_nobody_stops_to_choose_between_twin_doors(method):
    local, classic = (
        lh.run(case("twin_doors", model=model, solver__method=method)).evacuation_time()
        for model in ("local", "classic")
    )
    print(f"twin doors, {method}: {local:.1f} s, classic {classic:.1f} s")
    assert local == pytest.approx(classic, rel=0.1)


def test_the_published_rule_halts_people_before_twin_doors():
    time = lh.run(case("twin_doors", consensus__hesitation="always")).evacuation_time()
    print(f"twin doors, published rule: {time:.1f} s")
    assert time > 2 * 40 / 1.34


def test_the_two_rules_are_one_in_a_corridor():
    opposed, always = (
        lh.run(case("corridor", domain__mesh_size=0.005, consensus__hesitation=rule))
        for rule in ("opposed", "always")
    )
    np.testing.assert_array_equal(opposed.frame(0.71).density, always.frame(0.71).density)


@pytest.mark.parametrize(("model", "least", "most"), [("local", 0, 0.5), ("classic", 0.99, 1.01)])
def test_only_the_local_model_slows_people_halfway_between_opposite_exits(model, least, most):
    hall = plan((20, 2), ENDS, mesh_size=0.1, domain__cells="squares", model=model)
    simulation = lh.Simulation(hall)
    pace = np.hypot(*simulation.frame().velocity.T) / 1.34
    off_centre = np.abs(simulation.mesh.centroids[:, 0] - 10)
    assert least < pace[off_centre < 0.1].max() < most
    assert pace[off_centre > 1] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("cells", ["triangles", "squares"])
@pytest.mark.parametrize(("hidden_density", "exit"), [(0, "east"), (3.5, "west")])
def test_those_who_imagine_crowds_out_of_sight_keep_to_the_near_exit(cells, hidden_density, exit):
    """From x = 7 they see 4 m of a jam, at 4.3 s/m, one way, and an empty floor the other.

    The east exit has 6 m more out of sight: 4.5 s if empty, and 26 s if as full as the jam.
    """
    crowds = [lh.Crowd(box=[0, 0, 6.5, 2], density=3.5), lh.Crowd(box=[6.5, 0, 8, 2], density=0.1)]
    vision = lh.Vision(diameter=8, hidden_density=hidden_density)
    hall = plan((20, 2), ENDS, mesh_size=0.25, domain__cells=cells, crowds=crowds, vision=vision)
    simulation = lh.Simulation(hall)
    here = np.abs(simulation.mesh.centroids[:, 0] - 7) < 0.2
    assert (simulation.frame().exit[here] == list(ENDS).index(exit)).all()


def test_a_hidden_density_gives_a_strip_the_evacuation_of_a_corridor():
    line = case("corridor", consensus__kernel="bump", domain__mesh_size=0.002)
    wary = line.replace({"vision.hidden_density": 0.85})
    twin = strip_of(wary, 0.05).replace({"domain.mesh_size": 0.0125})
    trusting, expected, strip = (
        lh.run(scenario).summary["exits"]["left"] for scenario in (line, wary, twin)
    )
    assert expected > 1.1 * trusting
    assert strip / 0.05 == pytest.approx(expected, rel=0.03)
