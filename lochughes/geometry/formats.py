"""Choosing the reader for a plan. Each is imported only for its own kind of file."""

from dataclasses import replace

from lochughes.geometry.plan import Plan
from lochughes.geometry.wkt import read_wkt
from lochughes.scenario import Scenario
from lochughes.scenario.limits import MAX_DRAWING_BYTES
from lochughes.scenario.text import read_text


def read_plan(scenario: Scenario, trust: bool) -> Plan:
    path = scenario.domain.file
    if path is None:
        return read_wkt(str(scenario.domain.geometry), "domain.geometry")
    text = read_text(path, MAX_DRAWING_BYTES)
    return replace(read_wkt(text, str(path)), files={"plan.wkt": text.encode()})
