"""Single solves."""

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.eikonal.bands import Queue, empty_queue, solve_in_bands
from lochughes.eikonal.stencil import UNREACHED, Stencil

_BAND_WIDTH = 0.5  # of the time to cross a cell, where that is quick
_SAMPLES = 64


class TravelTimes:
    """Threads may call it side by side."""

    def __init__(self, stencil: Stencil) -> None:
        self._stencil = stencil
        self._spare_queues: list[Queue] = []
        self._spacing = stencil.links["length"].mean()
        self._no_ceilings = np.full(len(stencil.start) - 1, UNREACHED)

    def __call__(self, cost: Floats, sources: Ints, ceilings: Floats | None = None) -> Floats:
        """φ in float32, and UNREACHED where it is cut off.

        It is too high wherever the best path rises above the `ceilings`.
        """
        sample = np.sort(cost[:: len(cost) // _SAMPLES + 1])
        width = np.float32(_BAND_WIDTH * self._spacing * sample[len(sample) // 4])
        phi = np.empty_like(self._no_ceilings)
        try:
            queue = self._spare_queues.pop()
        except IndexError:
            queue = empty_queue(self._stencil, 1.0, 0.0, is_batch=False)
        solve_in_bands(
            self._stencil,
            queue._replace(width=width),
            phi,
            cost,
            sources.astype(np.uint32).ravel(),
            self._no_ceilings if ceilings is None else ceilings,
        )
        self._spare_queues.append(queue)
        return phi
