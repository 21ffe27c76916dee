"""A run folder opens, is reported and repeats, wherever it is and whichever release wrote it."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import rasterio
from tests.sites import town

from lomoro import load_scenario, simulate
from lomoro.cli.main import main
from lomoro.runs.saved import load_run
from lomoro.scenario.files import save_scenario

RELEASED = Path(__file__).parent / "files" / "patrol_run"
"""Release 0.1.0 wrote it. It has no watches.csv or gaps.csv, and fewer columns in other files."""


def rows_of_targets(folder):
    with (folder / "trace.csv").open(encoding="utf-8", newline="") as file:
        return [row for row in csv.reader(file) if row[1] == "target"]


def test_a_released_folder_opens_whole():
    saved = load_run(RELEASED)
    assert saved.site_changes == [(5, "close_station", "south", (), None, None)]
    assert (len(saved.replans), len(saved.summary.misses)) == (11, 1)
    for rows, name in (saved.beliefs, "beliefs.csv"), (saved.routes, "routes.csv"):
        assert len(rows) == len((RELEASED / name).read_text().splitlines()) - 1
    assert [(gap.target, gap.start) for gap in saved.gaps if gap.late] == [("ben", 2)]
    counts = {name: (each.gaps, each.late_gaps) for name, each in saved.summary.targets.items()}
    assert counts["ben"] == (1, 1)


def test_a_released_folder_is_reported_and_repeats_over_itself(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "run")
    assert main(["report", str(folder)]) == 0
    assert "1 miss in 16 s" in (folder / "report.html").read_text("utf-8")
    assert main(["run", str(folder / "scenario.yaml"), "--out", str(folder), "--overwrite"]) == 1
    assert rows_of_targets(folder) == rows_of_targets(RELEASED)
    assert load_run(folder).scenario.protections_off.keys() == {"separation", "ceiling", "reserve"}


def test_a_folder_holds_its_terrain_and_buildings(tmp_path):
    inputs = tmp_path / "inputs"
    inputs.mkdir()
    save_scenario(town(2, duration=20), inputs / "site.yaml")
    cells = rasterio.Affine(100, 0, -600, 0, -100, 600)
    with rasterio.open(inputs / "h.tif", "w", "GTiff", 12, 12, 1, None, cells, "float32") as file:
        file.write(np.add.outer(np.arange(12.0), np.arange(12.0)), 1)
    shed = {"type": "Polygon", "coordinates": [[[-80, -9], [-20, -9], [-20, 9], [-80, -9]]]}
    feature = {"type": "Feature", "properties": {"height": 9}, "geometry": shed}
    (inputs / "b.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    ground = {"terrain": "h.tif", "buildings": "b.geojson"}
    changes = {key: {"file": name, "crs": "local"} for key, name in ground.items()}
    first = simulate(load_scenario(inputs / "site.yaml", changes), out=tmp_path / "first")
    assert first.targets["target_1"].under_cover > 0

    shutil.rmtree(inputs)
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    trace = (moved / "trace.csv").read_bytes()
    again = simulate(load_scenario(moved / "scenario.yaml"), out=moved, overwrite=True)
    assert ((moved / "trace.csv").read_bytes(), again.gaps) == (trace, first.gaps)
