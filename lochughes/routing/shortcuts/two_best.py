"""Global vision with many exits: each is solved only where it comes first or second."""

import numpy as np

from lochughes._jit.decorators import kernel
from lochughes._jit.threads import Threads
from lochughes.arrays import Floats
from lochughes.eikonal import Eikonal
from lochughes.eikonal.stencil import UNREACHED, Stencil, links_of
from lochughes.eikonal.travel_times import TravelTimes
from lochughes.routing.shared_view import SharedView

_MANY_EXITS = 5
_HEADROOM = np.float32(1.02)
_MARGIN = 3  # times the quickest crossing of a cell


class TwoBest(SharedView):
    """An exit that comes first or second somewhere does so all along the way from there.

    So each is solved only up to the second-best cost, as guessed from the last update. The choices
    are those of whole solves.
    """

    def __init__(self, eikonal: Eikonal, threads: Threads) -> None:
        super().__init__(eikonal, threads)
        self._travel_times = TravelTimes(eikonal.stencil)

    def _solve(self, cost: Floats) -> None:
        if not self._solved_before[0] or len(self._sources) < _MANY_EXITS:
            super()._solve(cost)
            return
        crossing = np.float32(self._mesh.spacing) * cost.min()
        second = _second_least(self.potentials)
        ceilings = np.zeros_like(second)

        def solve(exit: int) -> None:
            self.potentials[exit] = self._travel_times(cost, self._sources[exit], ceilings)

        while (second + crossing > ceilings).any():
            _raise_ceilings(self._eikonal.stencil, second, _MARGIN * crossing, ceilings)
            self._threads.each(range(len(self._sources)), solve, len(second))
            second = _second_least(self.potentials)


@kernel
def _raise_ceilings(stencil: Stencil, second: Floats, margin: np.float32, ceilings: Floats) -> None:
    """Neighbours count, since a cell ranks the exits by their means over its corners."""
    for vertex in range(len(second)):
        highest = second[vertex]
        for index in links_of(stencil, vertex):
            highest = max(highest, second[stencil.links[index]["vertex"]])
        ceilings[vertex] = max(ceilings[vertex], _HEADROOM * highest + margin)


def _second_least(potentials: Floats) -> Floats:
    least, second = np.full((2, potentials.shape[1]), UNREACHED)
    for phi in potentials:
        np.minimum(second, np.maximum(least, phi), out=second)
        np.minimum(least, phi, out=least)
    return second
