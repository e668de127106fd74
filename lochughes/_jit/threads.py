"""Run one kernel on several threads.

Kernels release the interpreter lock, so plain threads do. Unlike OpenMP they survive a fork,
and two simulations can run side by side in one process.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from lochughes._jit.decorators import intrinsic
from lochughes.arrays import Ints

Result = TypeVar("Result")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Threads:
    """The calling thread and `size - 1` others."""

    def __init__(self, size: int | None = None) -> None:
        self.size = size or available_cores()
        self._pool: ThreadPoolExecutor | None = None
        self._pool_owner = -1

    def run(self, work: Callable[[int], Result]) -> list[Result]:
        """Call `work(member)` once for each member, and wait for them all."""
        if self.size == 1:
            return [work(0)]
        if self._pool is None or self._pool_owner != os.getpid():
            self._pool = ThreadPoolExecutor(self.size - 1)
            self._pool_owner = os.getpid()
        others = [self._pool.submit(work, member) for member in range(1, self.size)]
        try:
            own = work(0)
        finally:
            wait(others)
        return [own, *(other.result() for other in others)]

    def split(self, count: int, work: Callable[[int, int], Result], least: int) -> list[Result]:
        """Call `work(first, stop)` on even parts of range(count), unless it is under `least`."""
        if count < least:
            return [work(0, count)]
        return self.run(lambda i: work(count * i // self.size, count * (i + 1) // self.size))

    def share(self, items: Ints, work: Callable[[Ints], Result], least: int) -> list[Result]:
        """Call `work(part)` on even parts of the items, unless they are fewer than `least`."""
        return self.split(len(items), lambda first, stop: work(items[first:stop]), least)


@intrinsic
def claim(typing: Any, counter: Any, amount: Any) -> Any:
    """Add to `counter[0]`, atomically, and return what it was."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(counter)(context, builder, values[0]).data
        step = context.cast(builder, values[1], amount, counter.dtype)
        return builder.atomic_rmw("add", data, step, "monotonic")

    return counter.dtype(counter, amount), generate
