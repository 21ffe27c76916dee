"""Saving the terrain and the buildings beside a scenario, so that it needs no other file."""

import json
from pathlib import Path
from typing import cast

from shapely.geometry import mapping

from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.ground.reading import heights_of, outlines_of
from lomoro.scenario.maps.drawing import LOCAL
from lomoro.scenario.maps.formats.sandbox import run_in_sandbox


def save_ground(scenario: ScenarioContent, path: Path) -> dict[str, dict[str, str]]:
    """Write the site's part of each beside the scenario file `path`, and return the keys for it.

    Both files are in the map's metres, and read back to the last digit.
    """
    files = {}
    if grid := heights_of(scenario):
        writer = "lomoro.scenario.ground.raster:write_raster"
        content = run_in_sandbox(writer, "terrain.tif", {}, grid, scenario.map.origin)
        files["terrain"] = f"{path.stem}.terrain.tif", cast(bytes, content)
    if outlines := outlines_of(scenario):
        features = [
            {"type": "Feature", "properties": {"height": height}, "geometry": mapping(shape)}
            for shape, height in zip(outlines.shapes, outlines.heights, strict=True)
        ]
        text = json.dumps({"type": "FeatureCollection", "features": features})
        files["buildings"] = f"{path.stem}.buildings.geojson", text.encode()
    for name, content in files.values():
        path.with_name(name).write_bytes(content)
    return {key: {"file": name, "crs": LOCAL} for key, (name, _) in files.items()}
