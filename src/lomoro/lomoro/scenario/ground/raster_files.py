"""Opening rasters, and finding out what they hold. This runs in the sandbox."""

import zipfile
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.io import DatasetReader
from rasterio.merge import merge

from lomoro.refusal import FieldError, quoted
from lomoro.scenario.earth import Array
from lomoro.scenario.ground.keys import TerrainFile
from lomoro.scenario.limits import ARCHIVE_MEMBERS
from lomoro.scenario.maps.drawing import LOCAL, MapError

_FOOT = 0.3048
_METRES = {"m", "metre", "metres", "meter", "meters"}
_NO_DATA = -32768
_CONVERT_IT = "convert it, as with `gdal_translate FILE terrain.tif`"


def open_rasters(path: Path) -> list[DatasetReader]:
    """Return the raster at `path`, or all of those in it if it is a zip archive."""
    with path.open("rb") as file:
        head = file.read(1024)
    if any(mark in head for mark in (b"<VRTDataset", b"<GDAL_WM", b"<GDALTileIndex", b"<WCS_GDAL")):
        raise MapError(
            f"only points to other files or to a server, which are not read; {_CONVERT_IT}"
        )
    names = [f"/vsigzip/{path}" if head.startswith(b"\x1f\x8b") else str(path)]
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            members = archive.namelist()[: ARCHIVE_MEMBERS.most]
        names = [f"/vsizip/{{{path}}}/{name}" for name in members if not name.endswith(".ovr")]
    rasters = []
    for name in names:
        with suppress(rasterio.RasterioIOError):
            rasters.append(rasterio.open(name))
    # An archive often holds a preview picture beside the heights.
    rasters = [each for each in rasters if not each.transform.is_identity] or rasters
    if not rasters:
        raise MapError(f"is no raster that GDAL reads, or it is damaged; {_CONVERT_IT}")
    if any(
        str(path.parent) not in name or "/../" in name for each in rasters for name in each.files
    ):
        raise MapError(f"points to a file in another place, which is not read; {_CONVERT_IT}")
    return rasters


def joined(tiles: Sequence[DatasetReader], cells: Array, path: Path) -> DatasetReader:
    """Return the tiles as one raster at `path`, as far as `cells`, which are the first tile's."""
    first = tiles[0]
    if len(tiles) == 1:
        return first
    if (
        len({(str(each.crs), each.count, each.scales, each.offsets, each.units) for each in tiles})
        > 1
    ):
        raise MapError("has tiles of different kinds; name one, or join them with `gdalwarp`")
    if any(a.bounds == b.bounds for a, b in combinations(tiles, 2)):
        raise MapError("has several rasters of one place; name only the one with the heights")
    corners = np.floor(cells.min(axis=0)) - 2, np.ceil(cells.max(axis=0)) + 2
    (west, north), (east, south) = (first.transform * tuple(each) for each in corners)
    edges = np.array([each.bounds for each in tiles])
    west, south = np.maximum((west, south), edges[:, :2].min(axis=0))
    east, north = np.minimum((east, north), edges[:, 2:].max(axis=0))
    if west >= east or south >= north:
        return first  # which is refused for not covering the site
    layout = {"driver": "GTiff", "compress": "deflate", "BIGTIFF": "IF_SAFER"}
    merge(
        tiles,
        (west, south, east, north),
        nodata=_NO_DATA,
        dtype="float32",
        dst_path=path,
        dst_kwds=layout,
    )
    with rasterio.open(path, "r+") as whole:
        whole.scales, whole.offsets = first.scales, first.offsets
    return rasterio.open(path)


def height_band(raster: DatasetReader, source: TerrainFile) -> int:
    colours = [each.name for each in raster.colorinterp]
    if not colours:
        raise MapError("holds several data sets; take out the heights with `gdal_translate`")
    if source.band and source.band > raster.count:
        raise FieldError(("band",), f"must be at most {raster.count}, as the raster has no more")
    if not source.band and {"red", "palette"} & set(colours):
        raise MapError("is a picture in colour, not heights; download the elevation model itself")
    if not source.band and raster.count - colours.count("alpha") > 1:
        raise MapError(f"has {raster.count} bands; set `band` to the one that holds the heights")
    return source.band or 1


def height_unit(raster: DatasetReader, band: int, source: TerrainFile) -> float:
    """Return the metres in one unit of the raster's heights."""
    if source.unit:
        return _FOOT if source.unit == "ft" else 1.0
    if stated := (raster.units[band - 1] or "").casefold():
        if stated not in _METRES and not any(word in stated for word in ("ft", "foot", "feet")):
            raise MapError(f"has heights in {quoted(stated)}; if that is wrong, set `unit`")
        return 1.0 if stated in _METRES else _FOOT
    crs = source.crs or (raster.crs and raster.crs.to_wkt()) or LOCAL
    axes = [] if crs == LOCAL else pyproj.CRS(crs).axis_info
    if len(axes) > 2:
        return axes[2].unit_conversion_factor
    if axes and "foot" in axes[0].unit_name.casefold():
        raise MapError(
            "has its coordinates in feet, and does not say what its heights are in; "
            "set `unit` to `ft` or `m`"
        )
    return 1.0
