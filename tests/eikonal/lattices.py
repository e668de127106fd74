"""Meshes of the unit square, good and bad."""

import numpy as np

from lochughes import Mesh

KINDS = ["squares", "triangles", "poor"]


def unit_square(count, kind, hole=False):
    """Grid lines at multiples of ¼ stay straight. The `hole` is [¼, ½] × [¼, ¾]."""
    rows = count * (4 if kind == "poor" else 1)
    i, j = np.meshgrid(np.arange(count + 1), np.arange(rows + 1), indexing="ij")
    x, y = i / count, j / rows
    # The disorder repeats every 8 cells, so that refining shrinks a mesh but keeps its shapes.
    shake, toss = np.random.default_rng(0).random((2, 8, 8))[:, i % 8, j % 8]
    if kind == "poor":  # flat cells, shaken sideways: angles of up to 160°
        x = x + 0.8 * (shake - 0.5) / count * (4 * i % count != 0)
    number = i * (rows + 1) + j
    quads = np.stack([number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]], axis=2)
    quads, points = quads.reshape(-1, 4), np.column_stack([x.ravel(), y.ravel()])
    if hole:
        offset = np.abs(points[quads].mean(axis=1) - [0.375, 0.5])
        quads = quads[(offset > [0.125, 0.25]).any(axis=1)]
    cells = quads
    if kind != "squares":
        turned = np.where(toss.ravel()[quads[:, :1]] < 0.5, quads, np.roll(quads, 1, axis=1))
        cells = np.concatenate([turned[:, [0, 1, 2]], turned[:, [0, 2, 3]]])
    used, cells = np.unique(cells, return_inverse=True)
    return Mesh(points[used], cells.reshape(-1, 4 if kind == "squares" else 3))


def left_side(mesh):
    return np.flatnonzero(mesh.points[:, 0] == 0)


def widest_angles(mesh):
    corners = mesh.points[mesh.cells] @ [1, 1j]
    turns = (np.roll(corners, 1, axis=1) - corners) / (np.roll(corners, -1, axis=1) - corners)
    return np.degrees(np.abs(np.angle(turns)).max(axis=1))
