"""A scenario's terrain, buildings and tunnels, as the one `Ground` of its mission."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from glob import escape
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np
import shapely

from lomoro.errors import InputError
from lomoro.model.airspace.outlines import polygons
from lomoro.model.geometry import Point
from lomoro.model.ground.ground import Building, Ground
from lomoro.model.ground.terrain import LEVEL
from lomoro.refusal import FieldError
from lomoro.scenario.ground.grid import HeightGrid
from lomoro.scenario.ground.keys import BuildingsFile, TerrainFile
from lomoro.scenario.maps.drawing import Box, MapError
from lomoro.scenario.maps.formats.sandbox import run_in_sandbox
from lomoro.scenario.schema import Origin, RoadMap

if TYPE_CHECKING:
    from lomoro.scenario.content import ScenarioContent
    from lomoro.scenario.ground.buildings import Outlines

_MARGIN = 1_000.0  # metres round the roads and stations, from where a camera may still look
_TUNNEL = 5.0  # metres to each side of a covered road that are under cover
_OPEN_ROAD = 1.5  # metres to each side of a road that stay open where it runs over a tunnel


def read_ground(scenario: "ScenarioContent") -> Ground:
    """Raise a `FieldError` for a file that cannot be used. Each file is read only once."""
    grid, outlines = heights_of(scenario), outlines_of(scenario)
    terrain = grid.above(grid.above(0.0).height(*scenario.pad)) if grid else LEVEL
    shapes, heights = (outlines.shapes, outlines.heights) if outlines else ((), ())
    middles = shapely.get_coordinates(shapely.centroid(np.array(shapes, dtype=object))).tolist()
    roofs = (terrain.height(x, y) + height for (x, y), height in zip(middles, heights, strict=True))
    buildings = tuple(map(Building, shapes, roofs))
    return Ground(terrain, buildings, _cover(scenario.map))


def ground_notes(scenario: "ScenarioContent") -> list[FieldError]:
    """Return what was filled in or assumed in reading the terrain and the buildings."""
    read = {"terrain": heights_of(scenario), "buildings": outlines_of(scenario)}
    return [FieldError((key,), note) for key, each in read.items() if each for note in each.notes]


def heights_of(scenario: "ScenarioContent") -> HeightGrid | None:
    if scenario.terrain is None:
        return None
    return read_heights(scenario.terrain, scenario.map.origin, _places(scenario))


def outlines_of(scenario: "ScenarioContent") -> "Outlines | None":
    if (source := scenario.buildings) is None:
        return None
    with _blaming("buildings", source.file):
        site = _site(_places(scenario))
        return _outlines(source, scenario.map.origin, site, Path(source.file).stat().st_mtime_ns)


def read_heights(source: TerrainFile, origin: Origin | None, places: Sequence[Point]) -> HeightGrid:
    """Return the terrain round `places`, which it must cover."""
    points = np.array(places)
    with _blaming("terrain", ", ".join(source.files)):
        changed_at = max(Path(each).stat().st_mtime_ns for each in source.files)
        grid = _grid(source, origin, _site(places), changed_at)
        for is_sound, fault, advice in (
            (grid.covers(points), "does not cover", "list the next tile in `file` too"),
            (grid.knows(points), "has a wide void on", "fill it with `gdal_fillnodata`"),
        ):
            if not is_sound.all():
                x, y = points[is_sound.argmin()]
                raise MapError(
                    f"{fault} {np.mean(~is_sound):.1%} of the site's roads and stations, as at "
                    f"[{x:.0f}, {y:.0f}]; {advice}, or cut the map with `map.bbox`"
                )
    return grid


def _places(scenario: "ScenarioContent") -> list[Point]:
    stations = [place for each in scenario.stations for place in each.path or [each.position_at(0)]]
    return [scenario.pad, *stations, *scenario.map.points]


def _site(places: Sequence[Point]) -> Box:
    (west, south), (east, north) = np.min(places, axis=0).tolist(), np.max(places, axis=0).tolist()
    return west - _MARGIN, south - _MARGIN, east + _MARGIN, north + _MARGIN


@lru_cache(maxsize=2)
def _grid(source: TerrainFile, origin: Origin | None, site: Box, _changed_at: int) -> HeightGrid:
    tiles = list(map(Path, source.files))
    # A raster may have its header, its place or its coordinate system in a file of the same name.
    parts = {
        each.name: each for tile in tiles for each in tile.parent.glob(f"{escape(tile.stem)}.*")
    }
    parts |= {tile.name: tile for tile in tiles}
    reader = "lomoro.scenario.ground.raster:read_raster"
    return cast(HeightGrid, run_in_sandbox(reader, tiles[0].name, parts, source, origin, site))


@lru_cache(maxsize=2)
def _outlines(
    source: BuildingsFile, origin: Origin | None, site: Box, _changed_at: int
) -> "Outlines":
    from lomoro.scenario.ground.buildings import read_buildings  # only files need its libraries

    return read_buildings(Path(source.file), source, origin, site)


@contextmanager
def _blaming(key: str, file: str) -> Iterator[None]:
    try:
        yield
    except FieldError as error:
        raise FieldError((key, *error.field), error.reason) from None
    except OSError as error:
        raise FieldError((key, "file"), f"{file}: cannot be read: {error.strerror}") from None
    except (MapError, InputError) as error:
        raise FieldError((key, "file"), f"{file}: {error}") from None


def _cover(roads: RoadMap) -> tuple[shapely.Polygon, ...]:
    """Return the ground over tunnels. A target on a road that crosses above one stays in sight."""
    if not roads.covered:
        return ()
    covered = set(map(frozenset, roads.covered))
    lines = shapely.linestrings([(roads.nodes[a], roads.nodes[b]) for a, b in roads.roads])
    is_covered = np.array([frozenset(piece) in covered for piece in roads.roads])
    tunnels = shapely.line_merge(shapely.multilinestrings(lines[is_covered]))
    cover = tunnels.buffer(_TUNNEL, quad_segs=2, cap_style="flat")
    shapely.prepare(cover)
    above = lines[~is_covered & shapely.intersects(cover, lines)]
    open_air = shapely.union_all(shapely.buffer(above, _OPEN_ROAD, cap_style="flat"))
    return tuple(polygons(cover.difference(open_air)))
