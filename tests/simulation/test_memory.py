"""What a slot remembers, against a dictionary."""

import numba
import numpy as np
import pytest

from lochughes.state.memory import REMEMBERED, UNUSED, mix_in, remember
from lochughes.state.streams import no_streams


@numba.njit
def learn(slots, index, goal, delay):
    remember(slots[index], goal, np.float32(delay))


@numba.njit
def pour(slots, people):
    mix_in(slots[0], people, slots[1])


def delays_of(slot):
    goals = slot["remembered"].tolist()
    known = [goal for goal in goals if goal != UNUSED]
    assert goals[: len(known)] == sorted(known)
    return dict(zip(known, slot["delay"].tolist(), strict=False))


def test_the_longest_delays_are_kept():
    random = np.random.default_rng(0)
    for _ in range(50):
        slots, expected = no_streams(1, 1)[0], {}
        for goal, delay in zip(random.integers(0, 8, 12), 1 + random.permutation(12), strict=True):
            learn(slots, 0, goal, float(delay))
            expected[goal] = delay
            expected = dict(sorted(expected.items(), key=lambda item: item[1])[-REMEMBERED:])
            assert delays_of(slots[0]) == expected


@pytest.mark.parametrize("others", [(0, 1, 3), (0, 1, 2), (0, 1), (2,), ()])
def test_people_who_join_have_their_mean_memory(others):
    slots = no_streams(1, 2)[0]
    slots["people"] = 3
    for goal in (0, 1, 3):
        learn(slots, 0, goal, 8.0 + goal)
    for goal in others:
        learn(slots, 1, goal, 20.0 + goal)
    pour(slots, 1.0)
    expected = {
        goal: (8 + goal) * (goal != 2) / 4 + (20 + goal) * (goal in others) * 3 / 4
        for goal in {0, 1, 3, *others}
    }
    assert slots[1]["people"] == 4
    assert delays_of(slots[1]) == pytest.approx(expected)
