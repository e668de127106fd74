"""Exit costs under limited vision: a potential for each observer and exit."""

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.team import Team
from lochughes.eikonal import Eikonal
from lochughes.eikonal.bands import empty_queue
from lochughes.eikonal.marching import Front
from lochughes.mesh import Mesh
from lochughes.routing.attention import NEVER, STANDING, Policy, grow_older, raise_hands
from lochughes.routing.batches import Survey, empty_batch
from lochughes.routing.choice import Chooser
from lochughes.routing.costs import Costs
from lochughes.routing.shared_view import Blind
from lochughes.routing.sightlines import build_sightlines
from lochughes.routing.tiles import Tiles, lattice_tiles, vertex_tiles
from lochughes.routing.views import blank_view, build_scene
from lochughes.routing.whole import solve_whole_floor
from lochughes.routing.windowed import empty_bounds, solve_in_windows
from lochughes.routing.windows import Unseen, empty_window
from lochughes.scenario import Scenario

K = dict(pers=(15, 30), tol=0.05, band=0.5, margin=2, wait=16, walk=0.5, k=(0.02, 0.25, 0.5, 0.25, 0.5, 0.1))


class Observers(Chooser):
    def __init__(self, scenario: Scenario, eikonal: Eikonal, costs: Costs, team: Team) -> None:
        mesh, vision, solver = eikonal.mesh, scenario.vision, scenario.solver
        self._eikonal, self._team, self._costs = eikonal, team, costs
        self._whole_floor = solver.observers == "exact" or solver.eikonal == "marching"
        self._blind = Blind(eikonal, team, costs.hidden)
        self._scene = build_scene(mesh, costs.hidden, vision.diameter / 2)
        self._grades = _grades(scenario, mesh)
        self._sightlines = [
            build_sightlines(mesh, tiles, vision.diameter / 2, team.size) if vision.line_of_sight else None
            for tiles in self._grades
        ]
        spacings = np.array([tiles.spacing for tiles in self._grades])
        self._policy = Policy(spacings, scenario.consensus.threshold or 0.0, _longest_wait(scenario), _wear(scenario, costs.law), costs.law.max_density, np.array(K["k"], float))
        self.choices = self._blind.choices.copy()
        self._standings = np.zeros(len(mesh.cells), dtype=STANDING)
        next_tile = np.zeros(1, dtype=np.int64)
        self._survey = Survey(mesh.cells, self._blind.gradient, self._standings, self.choices, next_tile)
        most = max(np.diff(tiles.start).max() for tiles in self._grades)
        self._desks = [(empty_batch(len(mesh.points), most), blank_view(self._scene)) for _ in range(team.size)]

    def open_exits(self, sources: list[Ints]) -> None:
        self._blind.open_exits(sources)
        self.choices[:], self._standings[:] = self._blind.choices, 0
        self._standings["age"] = NEVER
        if self._whole_floor:
            self._kernel, self._aids = solve_whole_floor, self._aids_for_whole_floor()
        else:
            self._kernel, self._aids = solve_in_windows, self._aids_for_windows(sources)

    def choose(self, cost: Floats, crowd: Floats) -> None:
        standings, choices, area = self._standings, self.choices, self._eikonal.mesh.area
        np.subtract(cost, self._costs.hidden, out=self._scene.surplus)
        few = grow_older(standings, choices, self._blind.choices, area, crowd, self._policy)
        for grade in range(len(self._grades)):
            raise_hands(standings, choices, crowd, few, self._policy)
            self._serve(grade)

    def _serve(self, grade: int) -> None:
        given = (self._survey, self._grades[grade], self._scene, self._sightlines[grade])
        stencil, aids = self._eikonal.stencil, self._aids[grade]
        self._survey.next_tile[0] = 0
        self._team.run(lambda i: self._kernel(*given, i, *self._desks[i], stencil, *aids[i]))

    def memory(self) -> dict[str, np.ndarray]:
        return super().memory() | {name: self._standings[name] for name in ("slope", "drift", "wear", "age", "grade")}

    def known(self) -> tuple[Floats, Ints]:
        cost, exits = super().known()
        unasked = self._standings["age"] == NEVER
        cost[unasked], exits[unasked] = np.nan, -1
        return cost, exits

    def _aids_for_whole_floor(self) -> list[list[tuple]]:
        eikonal, hidden = self._eikonal, self._blind.potentials
        vertices, cells = hidden.shape[1], len(self.choices)
        guides = np.argsort(hidden, axis=1).astype(np.uint32)
        aids = []
        for _ in range(self._team.size):
            front = Front.sized(vertices, cells) if eikonal.method == "marching" else None
            aids.append((hidden, guides, eikonal.orders, np.empty(vertices, np.uint16), front))
        return [aids] * len(self._grades)

    def _aids_for_windows(self, sources: list[Ints]) -> list[list[tuple]]:
        mesh, costs, hidden = self._eikonal.mesh, self._costs, self._blind.potentials
        pace, vertices = costs.hidden.min(), len(mesh.points)
        crossing = pace * np.float32(mesh.spacing)
        points = mesh.local_points.astype(np.float32)
        unseen = Unseen(hidden, points, pace, (costs.free / costs.hidden).min(), K['margin'] * crossing)
        self._work = own = [
            (
                empty_window(vertices),
                empty_queue(self._eikonal.stencil, K["band"] * crossing, K["tol"] * crossing),
                empty_bounds(len(sources), vertices),
            )
            for _ in range(self._team.size)
        ]
        by_grade = [np.empty((len(tiles.x), len(sources)), np.float32) for tiles in self._grades]
        for exit, phi in enumerate(hidden):
            least = np.minimum.reduce([phi[corner] for corner in mesh.cells.T])
            for nearest, tiles in zip(by_grade, self._grades, strict=True):
                nearest[:, exit] = np.minimum.reduceat(least[tiles.cells], tiles.start[:-1].astype(int))
        self._budgets = [np.zeros_like(nearest) for nearest in by_grade]
        tables = zip(by_grade, self._budgets, strict=True)
        return [[(unseen, *table, *scratch) for scratch in own] for table in tables]


def _grades(scenario: Scenario, mesh: Mesh) -> list[Tiles]:
    """Ever closer lattices, which end at the vertices if the mesh is no finer than they are."""
    vision, grades = scenario.vision, list[Tiles]()
    scale = vision.diameter
    if vision.line_of_sight:
        # Corners cut off the view however far it reaches, and change it within a few paces.
        scale = min(scale, 30 * max(scenario.consensus.radius, mesh.spacing))
    for per_diameter in K["pers"]:
        spacing = scale / per_diameter
        if scenario.solver.observers == "exact" or spacing < 0.9 * mesh.spacing:
            return [*grades, vertex_tiles(mesh, len(grades))]
        grades.append(lattice_tiles(mesh, len(grades), spacing, vision.line_of_sight))
    return grades


def _longest_wait(scenario: Scenario) -> int:
    return 1 if scenario.solver.observers == "exact" else K["wait"]


def _wear(scenario: Scenario, law) -> Floats:
    """People move at f, and changes in their density at q′."""
    pace = np.maximum(law.speeds, np.abs(np.gradient(law.flows, law.densities)))
    return pace * (scenario.solver.route_interval / (K["walk"] * scenario.consensus.radius))
