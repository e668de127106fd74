"""Plans in, a meshed `Floor` out."""

from typing import TYPE_CHECKING

from lochughes.geometry.floor import Floor

if TYPE_CHECKING:
    from lochughes.scenario import Scenario

__all__ = ["Floor", "build_floor"]


def build_floor(scenario: "Scenario", *, trust: bool = False) -> Floor:
    """Read and mesh the plan, and put the doors and people on it.

    `trust` lets a .geo file run commands and write files.
    """
    from lochughes.geometry.build import lay_out  # stored results need `Floor` alone

    return lay_out(scenario, trust)
