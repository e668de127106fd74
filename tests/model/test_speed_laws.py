"""The tabulated laws against their formulas."""

import numpy as np
import pytest
from physics import corridor

import lochughes as lh
from lochughes.model.lookup import speed_at
from lochughes.model.speed import SpeedLaw

FORMULAS = {
    "weidmann": lambda rho: 1.34 * (1 - np.exp(-1.913 * (1 / rho - 1 / 5.4))),
    "linear": lambda rho: 1.34 * (1 - rho / 5.4),
    "quadratic": lambda rho: 1.34 * (1 - rho / 5.4) ** 2,
}
DENSITIES = np.linspace(0.01, 5.4, 97)


@pytest.mark.parametrize("name", FORMULAS)
def test_a_named_law_follows_its_formula_inside_and_outside_kernels(name):
    law, expected = lh.Speed(law=name).build(), FORMULAS[name](DENSITIES)
    assert law.speed(DENSITIES) == pytest.approx(expected, abs=1e-5)
    looked_up = [speed_at.py_func(law.speeds, law.max_density, density) for density in DENSITIES]
    assert looked_up == pytest.approx(expected, abs=1e-5)
    assert looked_up[-1] == 0


@pytest.mark.parametrize(
    ("name", "capacity", "critical"),
    [("weidmann", 1.225, 1.75), ("linear", 1.34 * 5.4 / 4, 2.7), ("quadratic", 1.072, 1.8)],
)
def test_peak_flow(name, capacity, critical):
    law = lh.Speed(law=name).build()
    assert law.capacity == pytest.approx(capacity, abs=5e-4)
    assert law.critical_density == pytest.approx(critical, abs=0.005)


def test_waves_can_outrun_people_where_a_table_falls_steeply():
    law = SpeedLaw.from_table([[0, 1], [3, 1], [4, 0]])
    assert law.wave_speed == pytest.approx(4)  # q = ρ (4 - ρ) there


def test_a_standing_jam_has_a_finite_cost():
    assert lh.Speed().build().cost([0, 5.4]) == pytest.approx([1 / 1.34, 1000 / 1.34])


def test_a_name_a_table_and_a_function_of_one_law_give_one_evacuation():
    laws = [
        lh.Speed(law="linear", free_speed=1.2, max_density=5),
        lh.Speed(table=[[0, 1.2], [5, 0]]),
        lh.Speed(law=lambda density: 1.2 * (1 - density / 5), max_density=5),
    ]
    hall = corridor(6, 2, domain__cells="squares", crowds=[lh.Crowd(density=4)])
    times = [lh.run(hall.replace({"speed": law})).evacuation_time(0.5) for law in laws]
    assert times == pytest.approx([24 / (2 * 1.2 * 5 / 4)] * 3, rel=1e-6)


@pytest.mark.parametrize(
    ("law", "complaint"),
    [
        (lambda density: 1.0, "must fall to 0"),
        (lambda density: (1 + density) * (5 - density), "must not speed people up"),
        (lambda density: 1 / density, "finite speeds"),
        (lambda density: 1 - density, "finite speeds"),
    ],
)
def test_an_impossible_function_is_refused(law, complaint):
    with pytest.raises(lh.InputError, match=complaint):
        SpeedLaw.from_function(law, 5)
