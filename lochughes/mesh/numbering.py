"""Numberings that keep neighbours close in memory."""

import numpy as np

from lochughes.arrays import Floats, Ints

_BITS = 20


def z_order(points: Floats) -> Ints:
    """The order in which a Z-shaped space-filling curve visits the points."""
    offset = points - points.min(axis=0)
    grid = (offset * ((2**_BITS - 1) / (offset.max() or 1.0))).astype(np.int64)
    code = np.zeros(len(points), dtype=np.int64)
    for bit in range(_BITS):
        code |= ((grid[:, 0] >> bit) & 1) << (2 * bit) | ((grid[:, 1] >> bit) & 1) << (2 * bit + 1)
    return np.argsort(code, kind="stable")
