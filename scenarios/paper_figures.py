"""Draw every result figure of Carrillo, Martin and Wolfram (2015).

Usage: python paper_figures.py [FOLDER]
"""

import math
import sys
from collections.abc import Mapping
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

import lochughes as lh

DIAMETERS = (0, 0.1, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1, 1.25, 1.5, 1.75, 2, 2.5)


def run(name: str, changes: Mapping[str, object] | None = None) -> lh.Result:
    return lh.run(lh.Scenario.load(Path(__file__).with_name(f"{name}.toml"), changes))


def panels(rows: int, columns: int, height: float) -> tuple[Figure, np.ndarray]:
    figure, axes = plt.subplots(
        rows, columns, figsize=(10, height), sharex=True, sharey=True, layout="constrained"
    )
    return figure, axes.ravel()


def corridor() -> Figure:
    result = run("corridor")
    figure, axes = panels(2, 2, 5.5)
    x = result.mesh.centroids[:, 0]
    for ax, time in zip(axes, (0, 0.31, 0.71, 1.29), strict=True):
        frame = result.frame(time)
        conviction = frame.conviction[:, 0]
        ax.plot(x, frame.density, "k-", label="density")
        ax.plot(x, frame.velocity[:, 0], "--", label="velocity")
        ax.plot(x, conviction / np.abs(conviction).max(), ":", label="conviction, scaled")
        ax.set(title=f"t = {time}", xlim=(0, 1))
    axes[0].legend(loc="lower right")
    return figure


def particles() -> Figure:
    result = run("particles")
    frames = [result.frame(time) for time in result.times]
    turned = np.concatenate([frame.particles.id[frame.particles.turned] for frame in frames])
    figure, axes = panels(2, 3, 4)
    for ax, frame in zip(axes, frames, strict=False):
        marked, position = np.isin(frame.particles.id, turned), frame.particles.position
        ax.plot(*position[~marked].T, ".", markersize=3, label="keeps its way")
        ax.plot(*position[marked].T, "r^", markersize=4, label="turns around")
        ax.set(title=f"t = {frame.time:.1f}", xlim=(0, 1), ylim=(0, 0.5), aspect=1)
    axes[-1].legend()
    return figure


def particles_out() -> Figure:
    figure, ax = plt.subplots(figsize=(6, 3.6), layout="constrained")
    for diameter in (0.25, 0.5, 0.75):
        history = run("particles", {"vision.diameter": diameter}).history
        out = 100 * (1 - history["inside"] / history["inside"][0])
        ax.plot(history["time"], out, label=f"L = {diameter}")
    ax.set(xlabel="time", ylabel="out (%)")
    ax.legend()
    return figure


def room(diameter: float, times: tuple[float, ...]) -> Figure:
    result = run("room", {"vision.diameter": diameter})
    figure, axes = panels(2, 3, 3.8)
    mesh = result.mesh
    for ax, time in zip(axes, times, strict=True):
        density = result.frame(time).density
        colours = ax.tripcolor(*mesh.points.T, mesh.cells, density, vmin=0, vmax=1, cmap="magma_r")
        for door in ([0, 0], [0, 0.1]), ([1, 1], [0.4, 0.5]):
            ax.plot(*door, "g", linewidth=4, clip_on=False)
        ax.set(title=f"t = {time}", xlim=(0, 1), ylim=(0, 0.5), aspect=1)
    figure.colorbar(colours, ax=axes, label="density", shrink=0.8)
    return figure


def time_against_vision() -> Figure:
    times = []
    for diameter in DIAMETERS:
        times.append(run("room", {"vision.diameter": diameter}).evacuation_time(0.99))
        print(f"L = {diameter}: 99% are out at {times[-1]:.2f}")
    figure, (whole, detail) = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
    whole.plot(DIAMETERS, times, "o-")
    detail.plot(DIAMETERS[5:], times[5:], "o-")
    for ax in whole, detail:
        ax.axhline(times[-1], color="grey", linestyle="--", label="global vision")
        ax.set(xlabel="vision diameter L", ylabel="time until 99% are out")
    whole.legend()
    return figure


FIGURES = {
    "corridor": corridor,
    "particles": particles,
    "particles_out": particles_out,
    "room_global": lambda: room(math.inf, (0, 0.8, 1.07, 1.4, 2.1, 2.75)),
    "room_limited": lambda: room(0.75, (0.25, 0.8, 1.07, 1.4, 2.1, 2.75)),
    "time_against_vision": time_against_vision,
}


def main(folder: str = "figures") -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, draw in FIGURES.items():
        figure, path = draw(), Path(folder, f"{name}.png")
        figure.savefig(path)
        plt.close(figure)
        print(path)


if __name__ == "__main__":
    main(*sys.argv[1:])
