"""What happens by the clock: doors open and shut, people arrive, and delays run out."""

import math
from bisect import bisect_right

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.building.building import Building

_MINUTE = 60.0  # of an inflow that never ends


class Arrivals:
    """An inflow's rate, integrated: constant, or linear between rows and 0 outside them."""

    def __init__(self, rate: float | tuple[tuple[float, float], ...]) -> None:
        self._steady = rate if isinstance(rate, int | float) else 0.0
        rows = [(0.0, 0.0), (1.0, 0.0)] if isinstance(rate, int | float) else rate
        self._times, self._rates = np.array(rows, dtype=float).T
        areas = np.diff(self._times) * (self._rates[1:] + self._rates[:-1]) / 2
        self._sums = np.concatenate([[0.0], np.cumsum(areas)])
        self.total = math.inf if self._steady else float(self._sums[-1])
        self.end = float(self._times[-1]) if self._sums[-1] else 0.0
        self.busy_seconds = float(np.diff(self._times) @ (areas > 0))

    def by(self, time: float) -> float:
        """How many have arrived by then."""
        row = int(np.searchsorted(self._times, time, side="right")) - 1
        if self._steady or row < 0:
            return self._steady * time
        if row == len(self._times) - 1:
            return self.total
        start, stop = self._times[row : row + 2]
        low, high = self._rates[row : row + 2]
        since = time - start
        return float(self._sums[row] + since * (low + (high - low) * since / (2 * (stop - start))))

    def next_busy(self, time: float) -> float:
        """The first time from then on at which anybody arrives."""
        if self._steady:
            return time
        busy = (np.diff(self._sums) > 0) & (self._times[1:] > time)
        return max(float(self._times[:-1][busy].min(initial=math.inf)), time)


class Timetable:
    """The doors' periods, the inflows and the crowds' delays, all in seconds."""

    def __init__(self, building: Building) -> None:
        scenario = building.scenario
        self._building = building
        self._open_periods = [door.open_periods for door in scenario.exits]
        self.exit_of_door = [building.exit_names.index(str(door.name)) for door in scenario.exits]
        self.delays = [tuple(np.broadcast_to(crowd.delay, 2).tolist()) for crowd in scenario.crowds]
        self.arrivals = [Arrivals(inflow.rate) for inflow in scenario.inflows]
        periods = [period for door in self._open_periods for period in door]
        self._events = sorted({time for pair in periods + self.delays for time in pair})
        self.last_start = max((latest for _, latest in self.delays), default=0.0)
        ends = [arrivals.end for arrivals in self.arrivals]
        self.last_change = max([0.0, *ends, *filter(math.isfinite, self._events)])
        self.last_release = max([self.last_start, *(opens for opens, _ in periods)])

    def mean_density(self) -> float:
        """That of all people at once, spread over the floor. It says what counts as a trace."""
        building = self._building
        area = building.mesh.area
        people = sum(float(density @ area) for density in building.crowd_densities)
        people += sum(a.total if a.end else a.by(_MINUTE) for a in self.arrivals)
        return min(people / float(area.sum()), building.laws[0].max_density)

    def next_event(self, after: float) -> float:
        index = bisect_right(self._events, after)
        return self._events[index] if index < len(self._events) else math.inf

    def open_doors(self, time: float) -> tuple[bool, ...]:
        return tuple(
            any(opens <= time < closes for opens, closes in door) for door in self._open_periods
        )

    def edges_by_exit(self, open_doors: tuple[bool, ...]) -> list[Ints]:
        found: list[Ints] = [np.empty(0, dtype=np.int32) for _ in self._building.exit_names]
        for door in np.flatnonzero(open_doors):
            exit = self.exit_of_door[door]
            found[exit] = np.concatenate([found[exit], self._building.door_edges[door]])
        return found

    def waiting(self, time: float) -> Floats | None:
        """The density of those whose delay has not run out; None once all have started."""
        if time >= self.last_start:
            return None
        waiting = np.zeros(len(self._building.mesh.cells))
        shares = self.waiting_shares(time)
        for crowd in np.flatnonzero(shares):
            waiting += self._building.crowd_densities[crowd] * shares[crowd]
        return waiting

    def waiting_shares(self, time: float) -> Floats:
        """Of each crowd."""
        shares = np.zeros(len(self.delays))
        for crowd, (first, last) in enumerate(self.delays):
            if time < last:
                shares[crowd] = 1.0 if time <= first else (last - time) / (last - first)
        return shares
