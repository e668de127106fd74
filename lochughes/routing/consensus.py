"""The sums of the consensus z = (ρu ⋆ K) / (ρ ⋆ K), equation (5)."""

from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import inlined, kernel
from lochughes._jit.threads import Threads
from lochughes.arrays import Floats, Ints, Real
from lochughes.mesh import Mesh
from lochughes.mesh.neighbourhood import build_neighbourhood
from lochughes.model.consensus import Kernel, kernel_weight

_PATCHES_PER_RADIUS = 4


class _Weights(NamedTuple):
    start: Ints
    patches: Ints
    values: Floats


class FloorConsensus:
    """Over those within the radius on foot, so never through a wall."""

    def __init__(self, mesh: Mesh, radius: float, kernel: Kernel, threads: Threads) -> None:
        near = build_neighbourhood(mesh, radius, radius / _PATCHES_PER_RADIUS)
        weights = near.distance
        for part in np.array_split(weights, len(weights) // 1_000_000 + 1):
            part[:] = kernel_weight(kernel, part, radius)
        self._weights = _Weights(near.start, near.patches, weights)
        self._patch_of = near.patch_of
        self._area = mesh.area
        self._threads = threads
        self._sums = np.empty((2, near.patch_of.max() + 1, 3), dtype=np.float32)

    def __call__(self, density: Floats, conviction: Floats) -> Floats:
        self._sums.fill(0)
        _sum_over_patches(self._patch_of, self._area, density, conviction, self._sums)
        agreed = np.empty_like(conviction)
        self._threads.split(
            len(density),
            lambda first, stop: _average(self._weights, self._sums, first, stop, agreed),
        )
        return agreed


class CorridorConsensus:
    """Equal cells in a row make it a true convolution."""

    def __init__(self, mesh: Mesh, radius: float, kernel: Kernel) -> None:
        from scipy import fft

        self._fft = fft
        cells = len(mesh.cells)
        step = mesh.spacing
        self._half = min(int(radius / step + 0.5), cells)
        samples = (
            np.arange(-self._half, self._half + 1)[:, None] + np.arange(-7, 8, 2) / 16
        ) * step
        weights = kernel_weight(kernel, samples, max(radius, step / 8)).sum(axis=1)
        self._length = fft.next_fast_len(cells + 2 * self._half, real=True)
        self._spectrum = fft.rfft(weights / weights.sum(), self._length)
        self._cover = self._smooth(np.ones(cells))

    def __call__(self, density: Floats, conviction: Floats) -> Floats:
        u = conviction[:, 0]
        crowd, weighted, plain = self._smooth(np.stack([density, density * u, u]))
        agreed = np.zeros_like(conviction)
        # The transform leaves rounding noise where the true sum is 0.
        peopled = crowd > 1e-10 * density.max() + 1e-300
        agreed[:, 0] = plain / self._cover
        np.divide(weighted, crowd, out=agreed[:, 0], where=peopled)
        return agreed

    def _smooth(self, rows: Floats) -> Floats:
        full = self._fft.irfft(self._fft.rfft(rows, self._length) * self._spectrum, self._length)
        return full[..., self._half : self._half + rows.shape[-1]]  # type: ignore[no-any-return]


@kernel
def _sum_over_patches(
    patch_of: Ints, area: Floats, density: Floats, conviction: Floats, sums: Floats
) -> None:
    """Weight, and weighted u: by people in `sums[0]`, by area in `sums[1]`."""
    for cell in range(len(area)):
        patch = patch_of[cell]
        for kind, weight in ((0, area[cell] * density[cell]), (1, area[cell])):
            sums[kind, patch, 0] += weight
            sums[kind, patch, 1] += weight * conviction[cell, 0]
            sums[kind, patch, 2] += weight * conviction[cell, 1]


@kernel
def _average(weights: _Weights, sums: Floats, first: int, stop: int, agreed: Floats) -> None:
    for cell in range(first, stop):
        total, x, y = _gather(weights, sums[0], cell)
        if total < 1e-30:
            total, x, y = _gather(weights, sums[1], cell)
        agreed[cell, 0] = x / total
        agreed[cell, 1] = y / total


@inlined
def _gather(weights: _Weights, sums: Floats, cell: int) -> tuple[Real, Real, Real]:
    total = x = y = np.float32(0)
    for index in range(weights.start[cell], weights.start[cell + 1]):
        patch = weights.patches[index]
        weight = weights.values[index]
        total += weight * sums[patch, 0]
        x += weight * sums[patch, 1]
        y += weight * sums[patch, 2]
    return total, x, y
