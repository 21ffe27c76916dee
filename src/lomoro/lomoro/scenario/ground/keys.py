"""What a scenario may say of its terrain and its buildings."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from lomoro.model.parameters import Metres, Name, Parameters, Positive, Whole
from lomoro.scenario.maps.map_file import GisFile
from lomoro.scenario.parsing.text import find_file


class TerrainFile(Parameters):
    """The height of the ground, from a raster. See [Terrain and buildings](ground.md)."""

    file: Name | Annotated[tuple[Name, ...], Field(min_length=1)]
    """Relative to the scenario file: a GeoTIFF, an SRTM tile, or another raster that GDAL reads.
    It may be a list of tiles."""
    crs: Name | None = None
    """The raster's coordinate system, as in `EPSG:27700`, if it states none or a wrong one.
    `local` takes it to be in the map's metres."""
    unit: Literal["m", "ft"] | None = None
    """The unit of its heights, if it states none or a wrong one."""
    band: Annotated[Whole, Field(ge=1)] | None = None
    """Which band holds the heights, if there are several."""

    @property
    def files(self) -> tuple[str, ...]:
        return (self.file,) if isinstance(self.file, str) else self.file


class BuildingsFile(GisFile):
    """The outlines of buildings. Each is a prism, from the ground up to a flat roof."""

    height: Name | None = None
    """The column that holds each building's height in metres. By default `height`, or else 3 m
    for each of OpenStreetMap's `building:levels` or Overture's `num_floors`."""
    default_height: Metres[Positive] | None = None
    """The height of a building that states none. Without it, such a building is refused."""


def with_ground_files(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Return `document` with whole paths to its terrain and buildings, which are read later."""
    for key in ("terrain", "buildings"):
        source = {"file": given} if isinstance(given := document.get(key), str | Path) else given
        if isinstance(source, dict) and "file" in source:
            is_list = isinstance(source["file"], list | tuple)
            names = source["file"] if is_list else [source["file"]]
            paths = [str(find_file(name, folder, (key, "file")).absolute()) for name in names]
            document = document | {key: source | {"file": paths if is_list else paths[0]}}
    return document
