"""A user's own orthophoto or tiles, drawn in the map's metres."""

import io
import math
import os
import warnings
from html import escape
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray
from PIL import Image
from rasterio.enums import ColorInterp, Resampling
from rasterio.env import PROJDataFinder, set_proj_data_search_path
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader
from rasterio.transform import from_bounds
from rasterio.warp import reproject, transform_bounds
from rasterio.windows import Window

from lomoro.errors import InputError
from lomoro.refusal import quoted
from lomoro.runs.plots.framing import Bounds
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.scenario import Scenario

_SURROUNDINGS = 5000.0  # metres beyond the roads that are drawn
_OVERSAMPLING = 1.5
_SAMPLE = 512  # pixels along each side of the picture from which the contrast is set
_DARKEST, _BRIGHTEST = 2, 98  # percent of its values
_SHARPEST_ZOOM = 19  # that a tile server is asked for
_NOWHERE = "EPSG:3857"  # stands for the metres of a map that has no place on the Earth
_CACHE = 128_000_000  # bytes, where GDAL would take a twentieth of the memory
_NUDGE = rasterio.Affine.translation(0.001, 0)  # of a pixel
"""rasterio takes pixels of one metre that start right at the origin for a picture with no place."""
_TILE_SERVICE = """<GDAL_WMS>
<Service name="TMS"><ServerUrl>{url}</ServerUrl></Service>
<DataWindow>
<UpperLeftX>-{edge}</UpperLeftX><UpperLeftY>{edge}</UpperLeftY>
<LowerRightX>{edge}</LowerRightX><LowerRightY>-{edge}</LowerRightY>
<TileLevel>{zoom}</TileLevel><TileCountX>1</TileCountX><TileCountY>1</TileCountY>
<YOrigin>{first_row}</YOrigin>
</DataWindow>
<Projection>EPSG:3857</Projection><BandsCount>4</BandsCount>
<BlockSizeX>{pixels}</BlockSizeX><BlockSizeY>{pixels}</BlockSizeY>
<ZeroBlockHttpCodes>204,404</ZeroBlockHttpCodes><Timeout>10</Timeout><UserAgent>LOMORO</UserAgent>
</GDAL_WMS>"""
_EDGE_OF_THE_WORLD = 20037508.342789244  # metres, in the projection of web maps


class Underlay:
    """`source` is a raster, a folder of tiles, or the address of tiles with {z}, {x} and {y}."""

    def __init__(self, source: str, scenario: Scenario) -> None:
        # SUMO and QGIS set PROJ_DATA to tables that the PROJ in rasterio's wheel cannot read.
        if own_tables := PROJDataFinder().search_wheel():
            os.environ["PROJ_DATA"] = own_tables  # rasterio reads it again for each of its calls
            set_proj_data_search_path(own_tables)
        # An address may hold a key, so it is never repeated.
        self._name = "that address" if "://" in source else quoted(Path(source).name)
        self._raster = raster = self._open(source)
        origin = scenario.map.origin
        if raster.transform.is_identity:
            raise self._refusal("does not say where it lies; keep its world file beside it")
        if raster.crs and not origin:
            raise self._refusal("lies on the Earth, and the map does not; give `map.origin`")
        self._map = MapFrame(origin).definition if raster.crs and origin else _NOWHERE
        self._own = raster.crs or _NOWHERE  # without one, it is in the map's own metres
        roads = np.array(scenario.mission.roads.bounds)
        self._reach = Bounds(*(roads + _SURROUNDINGS * np.array([-1, -1, 1, 1])).tolist())
        if not (window := self._window(self._reach)):
            mend = "" if raster.crs else "; it states no coordinate system, so give it one"
            raise self._refusal(f"does not cover the site{mend}")
        self.bounds = self._bounds_of(window)
        self.grain = self.bounds.span / max(window.width, window.height)
        """About how many metres one of its pixels is across."""
        self._bands = _colour_bands(raster)
        self._levels = self._contrast(window)

    def picture(self, bounds: Bounds, width: int, height: int) -> bytes:
        """Return a PNG, which is transparent wherever the source has nothing."""
        picture = np.zeros((4, height, width), np.uint8)
        if (seen := _overlap(bounds, self._reach)) and (window := self._window(seen)):
            detail = _OVERSAMPLING * max(width, height) * seen.span / bounds.span
            colours = self._colours(window, detail)
            shrunk = rasterio.Affine.scale(
                window.width / colours.shape[2], window.height / colours.shape[1]
            )
            reproject(
                colours,
                picture,
                src_transform=self._raster.window_transform(window) * shrunk * _NUDGE,
                src_crs=self._own,
                dst_transform=from_bounds(*bounds, width, height) * _NUDGE,
                dst_crs=self._map,
                resampling=Resampling.bilinear,
            )
        file = io.BytesIO()
        Image.fromarray(np.moveaxis(picture, 0, -1)).save(file, "PNG", compress_level=1)
        return file.getvalue()

    def _open(self, source: str) -> DatasetReader:
        path = Path(source)
        if "://" in source and "{z}" in source:
            source = _tile_service(source, _SHARPEST_ZOOM)
        elif "://" not in source and not path.exists():
            raise self._refusal("is not there; give a file, a folder of tiles, or their address")
        elif path.is_dir() and (tiles := _tiles_in(path)):
            source = tiles
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                return rasterio.open(source)
        except RasterioError:
            raise self._refusal("is no raster that GDAL reads, nor tiles as Z/X/Y.png") from None

    def _window(self, bounds: Bounds) -> Window | None:
        """Return the source's pixels round `bounds`, if it has any there."""
        box = transform_bounds(self._map, self._own, *bounds)
        cells = np.array([~self._raster.transform * each for each in _corners(*box)])
        if not np.isfinite(cells).all():
            return None
        first = np.maximum(np.floor(cells.min(axis=0)) - 1, 0)
        size = np.minimum(np.ceil(cells.max(axis=0)) + 1, self._raster.shape[::-1]) - first
        return Window(*map(int, first), *map(int, size)) if (size > 0).all() else None

    def _bounds_of(self, window: Window) -> Bounds:
        to_own = self._raster.window_transform(window)
        corners = np.array([to_own * each for each in _corners(0, 0, window.width, window.height)])
        box = *corners.min(axis=0), *corners.max(axis=0)
        return Bounds(*transform_bounds(self._own, self._map, *box))

    def _read(self, window: Window, most: float) -> np.ma.MaskedArray:
        """A raster with overviews is read from the one that is just sharp enough."""
        scale = min(most / max(window.width, window.height), 1.0)
        shape = len(self._bands), math.ceil(window.height * scale), math.ceil(window.width * scale)
        try:
            with rasterio.Env(GDAL_CACHEMAX=_CACHE):
                values = self._raster.read(self._bands, window=window, out_shape=shape, masked=True)
        except RasterioError:
            raise self._refusal("cannot be read; it is damaged, or its server is away") from None
        return np.ma.masked_invalid(values)

    def _contrast(self, window: Window) -> tuple[float, float]:
        """Return the values that are drawn as black and white."""
        if self._raster.dtypes[0] == "uint8" or not (
            len(values := self._read(window, _SAMPLE).compressed())
        ):
            return 0.0, 255.0
        low, high = np.percentile(values, [_DARKEST, _BRIGHTEST]).tolist()
        return low, high if high > low else low + 1

    def _colours(self, window: Window, most: float) -> NDArray[np.uint8]:
        """Return red, green, blue and opacity."""
        values = self._read(window, most)
        opacity = 255 * ~np.ma.getmaskarray(values).all(axis=0)
        if self._raster.colorinterp[0] is ColorInterp.palette:
            table = np.array([each for _, each in sorted(self._raster.colormap(1).items())])
            *colours, own = np.moveaxis(table.take(values.data[0], axis=0, mode="clip"), -1, 0)
            return np.stack([*colours, np.minimum(own, opacity)]).astype(np.uint8)
        levels = np.interp(values.filled(0), self._levels, (0, 255)).round()
        return np.stack([*np.broadcast_to(levels, (3, *opacity.shape)), opacity]).astype(np.uint8)

    def _refusal(self, why: str) -> InputError:
        return InputError(f"web map: {self._name} {why}")


def _colour_bands(raster: DatasetReader) -> list[int]:
    kinds, colours = raster.colorinterp, (ColorInterp.red, ColorInterp.green, ColorInterp.blue)
    if all(colour in kinds for colour in colours):
        return [kinds.index(colour) + 1 for colour in colours]
    return [1, 2, 3] if raster.count >= 3 else [1]


def _tiles_in(folder: Path) -> str | None:
    """gdal2tiles counts rows from the south, unless told otherwise, and leaves a file to say so."""
    zooms = [int(each.name) for each in folder.iterdir() if each.name.isdecimal()]
    kinds = ".png", ".jpg", ".jpeg", ".webp"
    tiles = folder.glob(f"{max(zooms, default=0)}/*/*")
    if not (tile := next((each for each in tiles if each.suffix.lower() in kinds), None)):
        return None
    row = "{-y}" if (folder / "tilemapresource.xml").is_file() else "{y}"
    url = f"{folder.resolve().as_uri()}/{{z}}/{{x}}/{row}{tile.suffix}"
    with Image.open(tile) as picture:
        return _tile_service(url, max(zooms), picture.width)


def _tile_service(url: str, zoom: int, pixels: int = 256) -> str:
    first_row = "bottom" if "{-y}" in url else "top"
    url = escape(url.replace("{-y}", "{y}").replace("{s}", "a").replace("{", "${"))
    return _TILE_SERVICE.format(
        url=url, zoom=zoom, first_row=first_row, pixels=pixels, edge=_EDGE_OF_THE_WORLD
    )


def _corners(west: float, south: float, east: float, north: float) -> list[tuple[float, float]]:
    return [(x, y) for x in (west, east) for y in (south, north)]


def _overlap(one: Bounds, other: Bounds) -> Bounds | None:
    shared = Bounds(*map(max, one[:2], other[:2]), *map(min, one[2:], other[2:]))
    return shared if shared.west < shared.east and shared.south < shared.north else None
