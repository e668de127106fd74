"""Groups in the local and classic models: each chooses among its own goals, as in the paper.

All see the whole crowd, but only those with the same goals sway each other.
"""

from collections.abc import Mapping

import numpy as np

from lochughes._jit.threads import Threads
from lochughes.arrays import Bools, Floats
from lochughes.building.building import Building
from lochughes.model.speed import EMPTY_SHARE
from lochughes.routing.router import Router
from lochughes.routing.routes import Aims, Routes
from lochughes.routing.streams import StreamRouting, fullest_slots
from lochughes.state import State
from lochughes.state.streams import Streams, sum_by_key


class GroupRouter(StreamRouting):
    def __init__(self, building: Building, threads: Threads) -> None:
        super().__init__(building, threads)
        self._routers: list[Router] = []
        numbers: dict[int | bytes, int] = {}
        router_of_stream = []
        for group, area in zip(self._table.group, self._area_of_stream.tolist(), strict=True):
            knows = self._table.knows[group]
            number = numbers.setdefault(area if area >= 0 else knows.tobytes(), len(numbers))
            if number == len(self._routers):
                like = self._routers[0] if number else None
                own_area = area if area >= 0 else None
                self._routers.append(Router(building, threads, knows, own_area, like))
            router_of_stream.append(number)
        self._router_of_stream = np.array([*router_of_stream, -1])
        self.eikonal = self._routers[0].eikonal

    def open_doors(self, is_open: Bools) -> None:
        for router in self._routers:
            router.open_doors(is_open)

    def route(self, state: State) -> Routes:
        self._pass_areas(state)
        streams = self._by_cell(state)
        cost, _ = self._routers[0].costs.seen(state.density)
        crowds = zip(self._routers, self._crowds(streams), strict=True)
        self._own_routes = [router.route_crowd(state, cost, crowd) for router, crowd in crowds]
        return self._combined(state, streams)

    def aims(self, state: State, routes: Routes) -> Aims:
        streams = self._by_cell(state)
        number = self._router_of_stream[streams["stream"][fullest_slots(streams)]]
        cells = len(number)
        found = Aims(np.full(cells, np.nan, np.float32), np.full(cells, -1), np.zeros((cells, 2)))
        for index, (router, own) in enumerate(zip(self._routers, self._own_routes, strict=True)):
            for merged, values in zip(found[:3], router.aims(state, own)[:3], strict=True):
                merged[number == index] = values[number == index]
        return found

    def checkpoint(self) -> dict[str, np.ndarray]:
        return {
            f"{index}.{name}": array
            for index, router in enumerate(self._routers)
            for name, array in router.checkpoint().items()
        }

    def restore(self, state: State, arrays: Mapping[str, np.ndarray]) -> Routes:
        for index, router in enumerate(self._routers):
            names = [name for name in arrays if name.startswith(f"{index}.")]
            if not router.exit_costs.restore({n.partition(".")[2]: arrays[n] for n in names}):
                return self.route(state)
        streams = self._by_cell(state)
        crowds = zip(self._routers, self._crowds(streams), strict=True)
        self._own_routes = [router.directions(crowd) for router, crowd in crowds]
        return self._combined(state, streams)

    def _crowds(self, streams: Streams) -> Floats:
        """The density of each router's people."""
        area = self._building.mesh.area
        people = np.zeros((len(area), len(self._routers)))
        sum_by_key(streams, self._router_of_stream, np.arange(len(area), dtype=np.int32), people)
        crowds = np.ascontiguousarray(people.T / area)
        crowds[crowds < EMPTY_SHARE * self._building.laws[0].max_density] = 0
        return crowds

    def _combined(self, state: State, streams: Streams) -> Routes:
        people = streams["people"]
        exits = np.full(streams.shape, -1, dtype=np.int32)
        hesitating = np.zeros(streams.shape)
        number = self._router_of_stream[streams["stream"]]
        for index, own in enumerate(self._own_routes):
            slots, cells = np.nonzero(number == index)
            streams["heading"][slots, cells] = own.direction[cells]
            hesitating[slots, cells] = own.hesitancy[cells] * people[slots, cells]
            if own.destination is not None:
                exits[slots, cells] = own.destination[0, cells]
        hesitancy = hesitating.sum(axis=0) / np.maximum(people.sum(axis=0), 1e-300)
        return self._routes(state, streams, hesitancy, exits)
