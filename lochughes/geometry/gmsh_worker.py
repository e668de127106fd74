"""The script that `gmsh_process` runs. It imports nothing of lochughes, so as to start quickly.

A request comes as JSON on standard input; answer.json and arrays.npz go to the folder named.
"""

import json
import os
import signal
import sys
import threading
import time
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

TRIANGLE_AREA = 0.433  # of an equilateral one with sides of 1
_IDLE_FACTOR = 10  # time on the clock that may pass for each second of processor time


class Worker:
    def __init__(self, folder: Path, request: dict[str, Any]) -> None:
        self.folder, self.request, self.limits = folder, request, request["limits"]
        self.arrays: dict[str, Any] = {}
        self.allow(self.limits["reading_seconds"], self.limits["memory"])
        threading.Thread(target=self.watch, args=[os.getppid()], daemon=True).start()
        try:
            import gmsh
        except (ImportError, OSError) as error:
            self.fail("load", error)
        self.gmsh, self.model = gmsh, gmsh.model
        gmsh.initialize(readConfigFiles=False)
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("General.NumThreads", 1)

    def answer(self, **content: Any) -> NoReturn:
        np.savez(self.folder / "arrays.npz", **self.arrays)
        (self.folder / "answer.json").write_text(json.dumps(content, default=str))
        os._exit(0)

    def fail(self, failure: str, detail: object) -> NoReturn:
        self.answer(failure=failure, detail=detail)

    def allow(self, seconds: float, memory: float) -> None:
        self.budget = (seconds, time.process_time(), time.monotonic())
        if sys.platform == "linux":
            import resource

            ceiling = resource.getrlimit(resource.RLIMIT_DATA)[1]
            memory = memory if ceiling == resource.RLIM_INFINITY else min(memory, ceiling)
            resource.setrlimit(resource.RLIMIT_DATA, (int(memory), ceiling))

    def watch(self, parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
            seconds, processor, clock = self.budget
            spent = max(time.process_time() - processor, (time.monotonic() - clock) / _IDLE_FACTOR)
            if spent > seconds:
                self.fail("time", f"{seconds:.3g}")
        os._exit(1)

    def generate(self, cells: float) -> None:
        limits = self.limits
        self.allow(
            limits["meshing_seconds"] + cells * limits["seconds_per_cell"],
            limits["memory"] + cells * limits["bytes_per_cell"],
        )
        self.model.mesh.generate(2)

    def read_nodes(self) -> Any:
        """Store the points, and return the function from node tags to their rows."""
        tags, points, _ = self.model.mesh.getNodes()
        order = np.argsort(tags)
        tags, self.arrays["points"] = tags[order], points.reshape(-1, 3)[order]
        return lambda nodes: np.searchsorted(tags, nodes).astype(np.int32)

    def triangulate(self) -> NoReturn:
        geo, size = self.model.geo, self.request["size"]
        for number, (x, y) in enumerate(self.request["points"]):
            geo.addPoint(x, y, 0, tag=number + 1)

        def lines(points: list[int]) -> list[int]:
            return [geo.addLine(a + 1, b + 1) for a, b in pairwise(points)]

        inner = {}
        for face in self.request["faces"]:
            surface = geo.addPlaneSurface([geo.addCurveLoop(lines(ring)) for ring in face["rings"]])
            inner[surface] = [line for segment in face["inner"] for line in lines(segment)]
        geo.synchronize()
        for surface, curves in inner.items():
            self.model.mesh.embed(1, curves, 2, surface)
        self.gmsh.option.setNumber("Mesh.MeshSizeMax", size)
        self.gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
        self.gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        self.generate(self.request["area"] / (TRIANGLE_AREA * size**2))
        rows = self.read_nodes()
        self.arrays["triangles"] = rows(self.model.mesh.getElementsByType(2)[1]).reshape(-1, 3)
        self.answer()


def main() -> None:
    worker = Worker(Path(sys.argv[1]), json.load(sys.stdin))
    # Ctrl-C reaches the caller too, which then ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        getattr(worker, worker.request["task"])()
    except MemoryError:
        worker.fail("crash", "out of memory")
    except Exception as error:  # Gmsh raises nothing more specific
        worker.fail("gmsh", error)


if __name__ == "__main__":
    main()
