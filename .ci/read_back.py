"""Read the hall's result with PyVista alone, and hold its frames against its tables."""

import json
import sys
from pathlib import Path

import numpy as np
import pyvista

folder = Path(sys.argv[1])
summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
history = np.loadtxt(folder / "history.csv", delimiter=",", skiprows=1, usecols=(0, 1))
assert summary["status"] == "evacuated", summary
assert (folder / "report.html").is_file()

series = pyvista.PVDReader(folder / "fields.pvd")
people = []
for time in series.time_values:
    series.set_active_time_value(time)
    frame = series.read()[0].compute_cell_sizes()
    assert {"density", "velocity", "conviction", "cost", "exit"} <= set(frame.cell_data)
    people.append(frame["density"] @ frame["Area"])

assert len(people) > 10
np.testing.assert_allclose(people[0], 900)
np.testing.assert_allclose(people, np.interp(series.time_values, *history.T), atol=0.5)
print(f"PyVista read {len(people)} frames, from {people[0]:.0f} people to {people[-1]:.0f}.")
