"""The tables that say where things are: the floor, its doors and its people."""

import os
import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, field_validator, model_validator

from lochughes.scenario import values
from lochughes.scenario.table import BadKey, Table
from lochughes.scenario.values import (
    GroupName,
    GroupNames,
    Line,
    Name,
    NonNegative,
    Point,
    Positive,
    Real,
    brief,
    choice,
)

PLAN_SUFFIXES = (".geo", ".msh", ".wkt", ".geojson", ".json", ".dxf")
_WKT = re.compile(
    r"\s*(SRID=\d+\s*;\s*)?((MULTI|CURVE)?(POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION)"
    r"\s*[ZM]*\s*(\(|EMPTY)",
    re.IGNORECASE,
)


def names_a_file(geometry: str) -> bool:
    return geometry.strip().lower().endswith(PLAN_SUFFIXES) or not _WKT.match(geometry)


def _path(value: Any) -> str:
    path = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(path, str):
        raise ValueError(f"must be a file name in quotes, not {brief(value)}.")
    if re.search(r"[\x00-\x1f]", path):
        raise ValueError(
            f"{brief(path)} holds a control character, as a backslash in double quotes makes. "
            "Write the path with forward slashes."
        )
    return path.strip()


class Domain(Table):
    """The floor: a plan file, WKT text or a Shapely polygon, or else a 1D `interval`."""

    geometry: str | None = None
    interval: tuple[float, float] | None = None
    mesh_size: Positive | None = None
    cells: Annotated[
        Literal["triangles", "squares"], BeforeValidator(choice("triangles", "squares"))
    ] = "triangles"
    parameters: Mapping[Name, Real] = {}
    scale: Positive | None = None
    surfaces: GroupNames | None = None
    obstacles: GroupNames | None = None
    tolerance: Positive | None = None

    @property
    def file(self) -> Path | None:
        """The plan, if `geometry` names a file."""
        return Path(self.geometry) if self.geometry and names_a_file(self.geometry) else None

    @field_validator("geometry", mode="before")
    @classmethod
    def _read_geometry(cls, value: Any) -> str:
        value = getattr(value, "wkt", value)
        if isinstance(value, str) and not names_a_file(value):
            return value
        path = _path(value)
        if not path.lower().endswith(PLAN_SUFFIXES):
            hint = " Export the drawing as DXF." if path.lower().endswith(".dwg") else ""
            raise ValueError(
                f"{brief(path)} is neither WKT text (POLYGON ((…))) nor a file ending in "
                f"{', '.join(PLAN_SUFFIXES)}.{hint}"
            )
        return path

    @field_validator("interval", mode="before")
    @classmethod
    def _read_interval(cls, value: Any) -> tuple[float, float]:
        start, end = map(values.real, values.items(value, "[a, b]", 2))
        if start >= end:
            raise ValueError(f"must be [a, b] with a < b, not [{start:g}, {end:g}].")
        return start, end

    @field_validator("parameters", mode="before")
    @classmethod
    def _read_parameters(cls, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise ValueError(f"must be a table such as {{ width = 2 }}, not {brief(value)}.")
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("geometry", "interval")
        suffix = self.file.suffix.lower() if self.file else ".wkt"
        if self.interval:
            for key in self._changed("cells", "scale", "tolerance"):
                if getattr(self, key) != 1 or key != "scale":
                    raise BadKey(key, "has no effect on a 1D interval. Remove it.")
        if self.parameters and suffix != ".geo":
            raise BadKey("parameters", "only a .geo file has parameters. Remove them.")
        for key in self._changed("surfaces", "obstacles"):
            if suffix == ".wkt":
                raise BadKey(key, "this floor has no named groups to choose from. Remove the key.")
        if self.surfaces == ():
            raise BadKey("surfaces", "is empty. Name a surface, or remove the key.")
        return self


class Crossing(Table):
    """Something that people pass: a named curve, a line, or in 1D a position."""

    name: Name | None = None
    curve: GroupName | None = None
    line: Line | None = None
    at: Real | None = None

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        self._one_of("curve", "line", "at", required=self.name is None)
        return self


class Exit(Crossing):
    """A door. Doors that share a name are one exit."""

    outflow: Annotated[
        Literal["capacity", "extrapolate"], BeforeValidator(choice("capacity", "extrapolate"))
    ] = "capacity"
    max_flow: Positive | None = None
    opens: NonNegative = 0.0
    closes: NonNegative | None = None

    @field_validator("max_flow", "closes", mode="before")
    @classmethod
    def _infinite_is_absent(cls, value: Any) -> Any:
        return None if values.is_infinite(value) else value

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.closes is not None and self.closes <= self.opens:
            raise BadKey(
                "closes",
                f"{self.closes:g} is not after opens ({self.opens:g}), so the door is never open. "
                "Change either time, or remove the door.",
            )
        return self


class Inflow(Crossing):
    """People who arrive at `rate` a second: a constant, or rows of (time, rate)."""

    rate: float | tuple[tuple[float, float], ...]

    @field_validator("rate", mode="before")
    @classmethod
    def _read_rate(cls, value: Any) -> Any:
        if not values.is_list(value):
            return values.non_negative(value)
        rows = values.pairs(value, "a number or rows of [time, rate]")
        if len(rows) < 2:
            raise ValueError("needs two or more rows of [time, rate], or one number.")
        if min(min(row) for row in rows) < 0:
            raise ValueError("times and rates must be 0 or more.")
        if any(b[0] < a[0] for a, b in pairwise(rows)) or rows[0][0] == rows[-1][0]:
            raise ValueError("the times must rise from row to row. Sort them.")
        return rows


class Counter(Crossing):
    """Counts net crossings, positive from the line's left to its right."""


class Region(Table):
    """A part of the floor: a named surface, a box or a polygon."""

    surface: GroupName | None = None
    box: tuple[float, ...] | None = None
    polygon: tuple[Point, ...] | None = None

    @field_validator("box", mode="before")
    @classmethod
    def _read_box(cls, value: Any) -> tuple[float, ...]:
        box = tuple(map(values.real, values.items(value, "[x0, y0, x1, y1] (1D: [a, b])", 2, 4)))
        half = len(box) // 2
        if any(low >= high for low, high in zip(box[:half], box[half:], strict=True)):
            form = "[x0, y0, x1, y1] with x0 < x1 and y0 < y1" if half == 2 else "[a, b] with a < b"
            raise ValueError(f"must be {form}, not {list(box)}.")
        return box

    @field_validator("polygon", mode="before")
    @classmethod
    def _read_polygon(cls, value: Any) -> tuple[Point, ...]:
        if hasattr(value, "exterior") and not value.interiors:
            value = list(value.exterior.coords)
        points = values.pairs(value, "a list of [x, y] points")
        if len(set(points)) < 3:
            raise ValueError("needs three or more different points.")
        return points


class Crowd(Region):
    """People at the start, by `density` (a number or a function of x and y) or by head count."""

    density: float | Callable[..., Any] | None = None
    people: NonNegative | None = None
    density_file: Annotated[str, BeforeValidator(_path)] | None = None
    delay: float | tuple[float, float] = 0.0

    @field_validator("density", mode="before")
    @classmethod
    def _read_density(cls, value: Any) -> Any:
        return value if callable(value) else values.non_negative(value)

    @field_validator("delay", mode="before")
    @classmethod
    def _read_delay(cls, value: Any) -> Any:
        if not values.is_list(value):
            return values.non_negative(value)
        first, last = map(values.non_negative, values.items(value, "a number or [a, b]", 2))
        if first > last:
            raise ValueError(f"must be [a, b] with a ≤ b, not [{first:g}, {last:g}].")
        return first if first == last else (first, last)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("density", "people", "density_file", required=False)
        if self.density_file is None:
            self._one_of("density", "people")
        self._one_of("surface", "box", "polygon", required=False)
        return self


class Zone(Region):
    """Where people walk at `speed_factor` times their usual speed."""

    speed_factor: Positive

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("surface", "box", "polygon")
        return self


class Walls(Table):
    """The `width` of the strip that people avoid, and inner walls of no thickness."""

    width: NonNegative = 0.0
    curves: GroupNames = ()
    lines: tuple[tuple[Point, ...], ...] = ()

    @field_validator("lines", mode="before")
    @classmethod
    def _read_lines(cls, value: Any) -> Any:
        form = "a list of walls, each [[x, y], [x, y], …]"
        lines = tuple(values.pairs(line, form) for line in values.items(value, form))
        if any(len(set(line)) < 2 for line in lines):
            raise ValueError("each wall needs two or more different points.")
        return lines
