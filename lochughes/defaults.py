"""The settings that a scenario leaves to the solver."""

from dataclasses import replace

import numpy as np

from lochughes.geometry.floor import Floor
from lochughes.model.speed import SpeedLaw
from lochughes.scenario import Scenario
from lochughes.transport.timetable import Timetable

_LEAST_PARTICLES = 1000


def with_defaults(floor: Floor, law: SpeedLaw) -> Floor:
    scenario = floor.scenario
    consensus, solver = scenario.consensus, scenario.solver
    threshold = consensus.threshold or consensus.radius / law.free_speed
    chosen: dict[str, float] = {
        "consensus.threshold": threshold,
        "consensus.steepness": consensus.steepness or 1.25 / threshold,
        "output.density_threshold": scenario.output.density_threshold or _crowded(law),
    }
    if solver.route_interval is None:
        chosen["solver.route_interval"] = _route_interval(floor, law)
    if solver.method == "particles":
        chosen["solver.particles"] = solver.particles or _particles(floor)
        chosen["solver.smoothing"] = solver.smoothing or max(consensus.radius, floor.mesh.spacing)
        if solver.look_ahead is None:
            chosen["solver.look_ahead"] = chosen["solver.smoothing"]
    return replace(floor, scenario=scenario.replace(chosen))


def _crowded(law: SpeedLaw) -> float:
    """Three quarters of the maximum: 4 people per m² under the default law, near enough."""
    return 0.75 * law.max_density


def decision_length(scenario: Scenario) -> float:
    """The walk that changes a decision: a consensus radius, or a tenth of the view if less."""
    return min(scenario.consensus.radius, scenario.vision.diameter / 10 or np.inf)


def _route_interval(floor: Floor, law: SpeedLaw) -> float:
    """The time to walk a quarter of the decision length, within ¼ to 2 cells.

    A fiftieth of that length is enough however fine the mesh.
    Nothing smooths the classic model's directions, so it has half a cell.
    """
    cell, length = floor.mesh.spacing, decision_length(floor.scenario)
    walk = np.clip(length / 4, cell / 4, max(2 * cell, length / 50))
    if floor.scenario.model == "classic":
        walk = cell / 2
    return float(f"{walk / (law.free_speed * floor.speed_factor.max()):.3g}")


def _particles(floor: Floor) -> int:
    """One for each person, or several in a crowd too small to make a smooth density."""
    people = sum(float(density @ floor.mesh.area) for density in floor.crowd_densities)
    people += sum(arrivals.total for arrivals in Timetable(floor).arrivals if arrivals.end)
    return max(round(people), _LEAST_PARTICLES)
