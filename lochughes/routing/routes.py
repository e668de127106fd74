"""What routing hands to transport."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lochughes.arrays import Bools, Floats, Ints
from lochughes.eikonal import Eikonal
from lochughes.state import State


@dataclass(frozen=True, eq=False)
class Routes:
    """Where the people in each cell walk until the next route update. The arrays are read-only.

    Where there are streams, `direction` is their mean, times their speed factors.
    """

    direction: Floats  # d
    hesitancy: Floats  # 1 - |P[z]|
    conviction: Floats | None = None  # u, in seconds
    # For particles, which have no slots of their own in the cells. Each is (slots, cells).
    headings: Floats | None = None  # x and y
    streams: Ints | None = None
    destination: Ints | None = None  # the exit that they are walking towards
    people: Floats | None = None

    def __post_init__(self) -> None:
        for array in vars(self).values():
            if isinstance(array, np.ndarray):
                array.flags.writeable = False


class Aims(NamedTuple):
    """For each cell, what most of its people have in mind."""

    cost: Floats  # seconds to their exit, or NaN
    exit: Ints  # or -1
    conviction: Floats
    remembered_exits: Ints | None = None
    remembered_delays: Floats | None = None


class Routing(ABC):
    """A model of how people find their way."""

    eikonal: Eikonal | None  # None in 1D

    def prepare(self, state: State) -> None:  # noqa: B027
        """Add to the first state what this model keeps in it."""

    @abstractmethod
    def open_doors(self, is_open: Bools) -> None:
        """Called before the first route, and whenever a door opens or shuts."""

    @abstractmethod
    def route(self, state: State) -> Routes:
        """The streams in `state` get new headings, and people may go from one to another."""

    @abstractmethod
    def aims(self, state: State, routes: Routes) -> Aims: ...

    @abstractmethod
    def checkpoint(self) -> dict[str, np.ndarray]:
        """The caches that later routes depend on."""

    @abstractmethod
    def restore(self, state: State, arrays: Mapping[str, np.ndarray]) -> Routes:
        """The routes that were in force when the state and the arrays were stored."""
