"""Crowd evacuation in which people decide from what they can see."""

from lochughes.errors import InputError, InputWarning
from lochughes.scenario import (
    Consensus,
    Counter,
    Crowd,
    Domain,
    Exit,
    Inflow,
    Output,
    Scenario,
    Solver,
    Speed,
    Vision,
    Walls,
    Zone,
)

__all__ = [
    "Consensus",
    "Counter",
    "Crowd",
    "Domain",
    "Exit",
    "Inflow",
    "InputError",
    "InputWarning",
    "Output",
    "Scenario",
    "Solver",
    "Speed",
    "Vision",
    "Walls",
    "Zone",
]
