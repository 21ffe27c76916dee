"""Rasters of heights, through rasterio. This runs in the sandbox."""

import math
import warnings
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from numpy.typing import NDArray
from rasterio.io import DatasetReader
from rasterio.windows import Window
from scipy import ndimage

from lomoro.scenario.earth import Array, MapFrame
from lomoro.scenario.ground.grid import HeightGrid
from lomoro.scenario.ground.keys import TerrainFile
from lomoro.scenario.ground.raster_files import height_band, height_unit, joined, open_rasters
from lomoro.scenario.limits import TERRAIN_CELLS
from lomoro.scenario.maps.crs import NAME_IT, CoordinateSystem
from lomoro.scenario.maps.drawing import LOCAL, Box, MapError
from lomoro.scenario.schema import Origin

_LOWEST, _HIGHEST = -500.0, 9_000.0  # metres; a height beyond these is a code for "no data"
_FILLED = 100.0  # metres into a void, or 3 cells if that is more, that the heights round it hold
_STRIP = 1_000_000  # cells that are worked on at once


def read_raster(path: Path, source: TerrainFile, origin: Origin | None, site: Box) -> HeightGrid:
    """Return the part of the raster that lies on `site`, which is in the map's metres.

    The grid keeps the raster's own cells, laid on the map by the best affine fit. Each height is
    then read at the exact place of its cell, so the projection may be any.
    """
    warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
    tiles = [
        tile for name in source.files for tile in open_rasters(path.with_name(Path(name).name))
    ]
    band, to_first = height_band(tiles[0], source), _to_raster(tiles[0], source, origin)
    unit = height_unit(tiles[0], band, source)
    with joined(tiles, to_first(_lattice(site)), path.with_name("joined tiles.tif")) as raster:
        to_raster = _to_raster(raster, source, origin)
        if source.crs == LOCAL and raster.width * raster.height <= TERRAIN_CELLS.most:
            window, step = Window(0, 0, raster.width, raster.height), 1
        else:
            window, step = _window(raster, to_raster(_lattice(site)))
        heights = _highest_in_blocks(raster, band, window, step, unit)
        to_map = raster.window_transform(window) * rasterio.Affine.scale(step)

    def to_cell(places: Array) -> Array:
        return np.asarray((to_raster(places) - (window.col_off, window.row_off)) / step)

    notes = [f"Cells made {step} times as wide, each as high as its highest part"] * (step > 1)
    if source.crs != LOCAL:
        to_map = _best_fit(to_cell, site)
    heights, is_unknown, voids = _filled(heights, math.sqrt(abs(to_map.determinant)))
    notes += [f"Cells with no height, filled from the nearest that has one: {voids:,}"] * (
        voids > 0
    )
    if source.crs != LOCAL:
        heights = _resampled(heights, to_map, to_cell)
    return HeightGrid(heights, to_map[:6], is_unknown, tuple(notes))


def write_raster(path: Path, grid: HeightGrid, origin: Origin | None) -> bytes:
    """Return a GeoTIFF that holds the grid exactly. `path` is a place to make it in."""
    rows, columns = grid.heights.shape
    crs = MapFrame(origin).definition if origin else None
    layout = {"count": 1, "dtype": "float64", "compress": "deflate", "predictor": 3}
    to_map = rasterio.Affine(*grid.to_map)
    with rasterio.open(
        path, "w", "GTiff", columns, rows, crs=crs, transform=to_map, **layout
    ) as file:
        file.write(grid.heights, 1)
        file.units = ("m",)
    return path.read_bytes()


def _to_raster(
    raster: DatasetReader, source: TerrainFile, origin: Origin | None
) -> Callable[[Array], Array]:
    """Return the function from rows of the map's x and y to the raster's column and row."""
    if raster.transform.is_identity and source.crs != LOCAL:
        raise MapError(
            "does not say where it lies; keep its world file beside it, or export it again"
        )
    if not (source.crs or raster.crs):
        raise MapError(f"states no coordinate system; {NAME_IT}")
    stated = None if source.crs else pyproj.CRS(raster.crs.to_wkt()).to_2d().to_wkt()
    system = CoordinateSystem(stated, source.crs)
    frame = system.frame_about(origin)

    def to_raster(places: Array) -> Array:
        east, north = (system.from_degrees(frame.to_degrees(places)) if frame else places).T
        if system.is_geographic:  # some rasters count longitudes from 0 to 360
            middle = (raster.bounds.left + raster.bounds.right) / 2
            east = east + 360 * np.round((middle - east) / 360)
        return np.column_stack(~raster.transform * (east, north))

    return to_raster


def _lattice(site: Box) -> Array:
    west, south, east, north = site
    return np.array(list(product(np.linspace(west, east, 9), np.linspace(south, north, 9))))


def _window(raster: DatasetReader, cells: Array) -> tuple[Window, int]:
    """Return the part of the raster round `cells`, and how many cells must become one each way."""
    first = np.maximum(np.floor(cells.min(axis=0)) - 2, 0)
    size = np.minimum(np.ceil(cells.max(axis=0)) + 2, (raster.width, raster.height)) - first
    if not (size > 1).all():
        west, south, east, north = raster.bounds
        raise MapError(
            f"does not cover the site, as it lies from {west:.7g} to {east:.7g} east and from "
            f"{south:.7g} to {north:.7g} north; download the site's own tile, or check its `crs`"
        )
    step = math.ceil(math.sqrt(size.prod() / TERRAIN_CELLS.most))
    return Window(*first.astype(int).tolist(), *size.astype(int).tolist()), step


def _highest_in_blocks(
    raster: DatasetReader, band: int, window: Window, step: int, unit: float
) -> Array:
    """Return the greatest height in metres of each `step` by `step` cells, or NaN for a void."""
    scale, offset = raster.scales[band - 1], raster.offsets[band - 1]
    rows, strips = step * max(_STRIP // (step * window.width), 1), []
    for top in range(0, window.height, rows):
        height = min(rows, window.height - top)
        strip = Window(window.col_off, window.row_off + top, window.width, height)
        stored = raster.read(band, window=strip, masked=True).astype(float).filled(np.nan)
        heights = (stored * scale + offset) * unit
        heights[(heights < _LOWEST) | (heights > _HIGHEST)] = np.nan
        for axis in (0, 1):
            heights = np.fmax.reduceat(heights, np.arange(0, heights.shape[axis], step), axis)
        strips.append(heights)
    return np.vstack(strips)


def _filled(heights: Array, cell: float) -> tuple[Array, NDArray[np.bool_], int]:
    """Return the heights with voids filled, the cells deep in a void, and the count of voids."""
    is_void = np.isnan(heights)
    if is_void.all() or min(heights.shape) < 2:
        raise MapError(
            f"has no heights on the site that are between {_LOWEST:g} and {_HIGHEST:g} m; "
            "download the site's own tile, in metres or feet"
        )
    if not is_void.any():
        return heights, is_void, 0
    depth, nearest = ndimage.distance_transform_edt(is_void, return_indices=True)
    return heights[tuple(nearest)], depth > max(_FILLED / cell, 3), int(is_void.sum())


def _best_fit(to_cell: Callable[[Array], Array], site: Box) -> rasterio.Affine:
    places = _lattice(site)
    cells = np.column_stack([to_cell(places), np.ones(len(places))])
    return rasterio.Affine(*np.linalg.lstsq(cells, places, rcond=None)[0].T.ravel().tolist())


def _resampled(heights: Array, to_map: rasterio.Affine, to_cell: Callable[[Array], Array]) -> Array:
    """Return the heights at the places where `to_map` puts the middles of the cells.

    A projection bends so gently that it is worked out on a coarse mesh, and is linear between.
    """
    rows, columns = heights.shape
    mesh = np.meshgrid(np.linspace(0.5, columns - 0.5, 129), np.linspace(0.5, rows - 0.5, 129))
    cells = to_cell(np.column_stack(to_map * (mesh[0].ravel(), mesh[1].ravel()))) - 0.5
    zoom = rows / 129, columns / 129
    exact = [
        ndimage.zoom(cells[:, k].reshape(129, 129), zoom, order=1, mode="nearest") for k in (1, 0)
    ]
    return np.asarray(ndimage.map_coordinates(heights, exact, order=1, mode="nearest")).round(3)
