"""The discrete eikonal equations, solved the slow and obvious way in float64."""

import numpy as np

FAR = 1e9


def plain_solve(mesh, cost, sources):
    """Lower every corner of every triangle to its best walk to the far side, until none moves."""
    corners = np.concatenate([np.roll(mesh.cells, -turn, axis=1) for turn in range(3)])
    apex, a, b = corners.T
    cost = np.tile(np.broadcast_to(cost, len(mesh.cells)), 3)
    points = mesh.points @ [1, 1j]
    base = np.abs(points[b] - points[a])
    place = (points[apex] - points[a]) * base / (points[b] - points[a])
    phi = np.full(len(points), FAR)
    phi[sources] = 0
    while True:
        # Snell's law: the walk meets the base at the angle whose sine is slope / cost.
        sine = np.clip((phi[b] - phi[a]) / base / cost, -1 + 1e-15, 1 - 1e-15)
        landing = np.clip(place.real - np.abs(place.imag) * np.tan(np.arcsin(sine)), 0, base)
        share = landing / base
        walks = (1 - share) * phi[a] + share * phi[b] + cost * np.abs(place - landing)
        lowered = phi.copy()
        np.minimum.at(lowered, apex, walks)
        if (phi - lowered).max() < 1e-12:
            return phi
        phi = lowered
