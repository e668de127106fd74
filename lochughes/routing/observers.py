"""Exit costs under limited vision: a potential for each observer and exit."""

import os
import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.team import Team
from lochughes.eikonal import Eikonal
from lochughes.eikonal.marching import Front
from lochughes.routing.batches import Survey, empty_batch
from lochughes.routing.choice import Chooser
from lochughes.routing.costs import Costs
from lochughes.routing.settling import empty_orders
from lochughes.routing.shared_view import Blind
from lochughes.routing.sightlines import build_sightlines
from lochughes.routing.tiles import lattice_tiles, vertex_tiles
from lochughes.routing.views import blank_view, build_scene
from lochughes.routing.whole import solve_whole_floor
from lochughes.routing.windowed import Unseen, empty_bounds, solve_in_windows
from lochughes.routing.windows import build_links, empty_window

K = dict(per=30, tol=1e-2, schedule=(0, 2, 4, 2, 0, 2, 4, 1), stride=0.25)


class Observers(Chooser):
    def __init__(self, eikonal, team, costs, radius, line_of_sight, exact):
        mesh = self._mesh = eikonal.mesh
        self._eikonal, self._team, self._costs, self._radius = eikonal, team, costs, radius
        self._blind = Blind(eikonal, team, costs.hidden)
        self._exact = exact
        spacing = 2 * radius / K["per"]
        self._grades = [
            vertex_tiles(mesh)
            if exact or spacing < 0.8 * mesh.spacing
            else lattice_tiles(mesh, spacing, line_of_sight)
        ]
        self._sight = [
            build_sightlines(mesh, t, radius, team.size) if line_of_sight else None
            for t in self._grades
        ]
        self._scene = build_scene(mesh, costs.hidden, radius)
        self.choices = self._blind.choices.copy()
        cells, vertices = len(mesh.cells), len(mesh.points)
        self._survey = Survey(
            mesh.cells,
            self._blind.gradient,
            np.zeros(cells, np.int8),
            self.choices,
            np.zeros(cells, np.float32),
            np.zeros(1, np.int64),
        )
        self._most = most = max(np.diff(t.start).max() for t in self._grades)
        self._batches = [empty_batch(vertices, most) for _ in range(team.size)]
        self._views = [blank_view(self._scene) for _ in range(team.size)]
        self._links = build_links(eikonal.stencil, costs.hidden)

    def open_exits(self, sources):
        mesh = self._mesh
        self._blind.open_exits(sources)
        hidden = self._blind.potentials
        pace = float(self._costs.hidden.min())
        self._unseen = Unseen(
            self._eikonal.stencil,
            self._links,
            hidden,
            np.array([len(s) for s in sources]),
            (self._costs.free / self._costs.hidden).min(),
            np.float32(pace * max(K["stride"] * self._scene.radius, 2 * mesh.spacing)),
        )
        self._nearest = [
            np.column_stack(
                [
                    np.minimum.reduceat(
                        phi[mesh.cells[t.cells]].min(axis=1), t.start[:-1].astype(np.intp)
                    )
                    for phi in hidden
                ]
            )
            for t in self._grades
        ]
        self._guides = np.argsort(hidden, axis=1).astype(np.uint32)
        points = mesh.local_points.astype(np.float32)
        self._work = [
            (
                empty_window(len(points)),
                empty_orders(points, K["tol"] * pace * mesh.spacing, K["schedule"]),
                empty_bounds(len(sources), len(points), len(mesh.cells), self._most),
            )
            for _ in range(self._team.size)
        ]

    def choose(self, cost, crowd):
        self._scene.surplus[:] = cost - self._costs.hidden
        near = np.zeros(len(self._mesh.points), bool)
        near[self._mesh.cells[crowd > 0]] = True
        self._survey.asks[:] = near[self._mesh.cells].any(axis=1) - 1
        self.choices.view(np.uint8)[:] = self._blind.choices.view(np.uint8)
        self._survey.next_tile[0] = 0

        def work(i):
            common = (
                self._survey,
                self._grades[0],
                0,
                self._scene,
                self._sight[0],
                i,
                self._batches[i],
                self._views[i],
            )
            if self._exact:
                solve_whole_floor(
                    *common,
                    self._eikonal.stencil,
                    self._blind.potentials,
                    self._guides,
                    self._eikonal.orders,
                    None,
                )
            else:
                solve_in_windows(*common, self._unseen, self._nearest[0], *self._work[i])

        self._team.run(work)
