"""How the hall's evacuation time depends on the width of its main exit."""

from pathlib import Path

import lochughes as lh

hall = lh.Scenario.load(Path(__file__).with_name("hall.toml"))

for width in (2.0, 3.0, 4.0):
    result = lh.run(hall.replace({"domain.parameters.main_width": width}))
    print(f"main exit {width} m wide: 99% are out after {result.evacuation_time(0.99):.0f} s")
