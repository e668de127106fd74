"""Writing a scenario into its result folder, with all it needs to run from there."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import tomli_w

from lochughes.scenario.scenario import Scenario

if TYPE_CHECKING:
    from lochughes.geometry import Floor

INPUTS = "inputs"  # the subfolder for plans and densities


def save_scenario(scenario: Scenario, floor: "Floor", folder: Path) -> None:
    """Write scenario.toml with every setting as used. Python functions are stored as data."""
    folder = Path(folder)
    tables = scenario.model_dump(exclude_none=True)
    domain = tables["domain"]
    if floor.mesh_size is not None:
        domain["mesh_size"] = floor.mesh_size
    for name, content in floor.files.items():
        _input_path(folder, name).write_bytes(content)
    if floor.files:
        domain["geometry"] = f"{INPUTS}/{next(iter(floor.files))}"
    if callable(scenario.speed.law):
        law = scenario.speed.build()
        tables["speed"] = {"table": np.column_stack([law.densities, law.speeds]).tolist()}
    elif scenario.speed.table:
        tables["speed"] = {"table": scenario.speed.table}
    for index, crowd in enumerate(scenario.crowds):
        if callable(crowd.density) or crowd.density_file:
            name = f"crowd-{index}.npy"
            rows = np.column_stack([floor.mesh.centroids, floor.crowd_densities[index]])
            np.save(_input_path(folder, name), rows)
            stored = tables["crowds"][index]
            stored.pop("density", None)
            stored["density_file"] = f"{INPUTS}/{name}"
    folder.mkdir(parents=True, exist_ok=True)
    partial = folder / "scenario.toml.partial"
    partial.write_text(tomli_w.dumps(_without_empty(tables)), encoding="utf-8")
    partial.replace(folder / "scenario.toml")


def _input_path(folder: Path, name: str) -> Path:
    (folder / INPUTS).mkdir(parents=True, exist_ok=True)
    return folder / INPUTS / name


def _without_empty(tables: dict[str, Any]) -> dict[str, Any]:
    """An empty `exits = []` would keep a user from adding [[exits]] to the file."""
    return {key: value for key, value in tables.items() if value != ()}
