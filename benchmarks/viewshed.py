"""Our lines of sight against GDAL's viewshed, on the same heights.

python -m benchmarks.viewshed DEM.tif --add BDSM.tif --add CDSM.tif
python -m benchmarks.viewshed N43E007.hgt.zip --at 43.736 7.42 --radius 1500 --cell 5

The raster, with the highest of the `--add` rasters on top, is warped to square cells about the
site. GDAL reads that file, and so does a scenario's `terrain`. Each observer stands over the middle
of a cell, and looks at the point 1 m above every cell within `--radius`. It needs `gdal_viewshed`.
"""

import argparse
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rasterio
from rasterio.vrt import WarpedVRT
from rasterio.warp import Resampling

from lomoro.compiling import compiled
from lomoro.model.ground.ground import Ground
from lomoro.model.ground.sight import ground_height, is_in_sight
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.ground.keys import TerrainFile
from lomoro.scenario.ground.reading import read_heights
from lomoro.scenario.schema import Origin

HEIGHTS = (30, 60, 100)  # of the observer, in metres above the ground
TARGET = 1.0  # metres above the ground
OBSERVERS = 4  # at each height


@compiled
def viewshed(scene, places, x, y, height, seen):
    eye = ground_height(scene, x, y) + height
    for k in range(len(places)):
        east, north = places[k, 0], places[k, 1]
        z = ground_height(scene, east, north) + TARGET
        seen[k] = is_in_sight(scene, east, north, z, x - east, y - north, eye - z)


def write_surface(args: argparse.Namespace, path: Path) -> tuple[Origin, rasterio.Affine]:
    with rasterio.open(args.raster) as raster:
        lat, lon = args.at or raster.lnglat()[::-1]
    origin, size = Origin(lat=lat, lon=lon), round(3 * args.radius / args.cell)
    half = size * args.cell / 2
    transform = rasterio.Affine(args.cell, 0, -half, 0, -args.cell, half)
    grid = {"crs": MapFrame(origin).definition, "transform": transform, "dtype": "float32"}
    grid |= {"width": size, "height": size}

    def warped(name: str, resampling: Resampling) -> np.ndarray:
        with (
            rasterio.open(name) as raster,
            WarpedVRT(raster, resampling=resampling, **grid) as each,
        ):
            return each.read(1, masked=True).filled(0)

    on_top = np.max([np.zeros((size, size)), *(warped(n, Resampling.nearest) for n in args.add)], 0)
    with rasterio.open(path, "w", count=1, **grid) as file:
        file.write(warped(args.raster, Resampling.bilinear) + on_top, 1)
    return origin, transform


def gdal_viewshed(surface: Path, x: float, y: float, height: float, radius: float):
    """Return the middles of the cells within `radius`, and whether GDAL sees each."""
    out = surface.with_name("seen.tif")
    options = {"-ox": x, "-oy": y, "-oz": height, "-tz": TARGET, "-md": radius, "-cc": 0}
    flags = [str(each) for option in options.items() for each in option]
    subprocess.run(["gdal_viewshed", "-q", *flags, surface, out], check=True)
    with rasterio.open(out) as raster:
        seen = raster.read(1).ravel() > 0
        cells = np.meshgrid(np.arange(raster.width) + 0.5, np.arange(raster.height) + 0.5)
        places = np.column_stack([each.ravel() for each in raster.transform * cells])
    near = np.hypot(*(places - (x, y)).T) < 0.99 * radius
    return places[near], seen[near]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("raster", help="heights of the ground")
    parser.add_argument("--add", action="append", default=[], help="heights above the ground")
    parser.add_argument("--at", nargs=2, type=float, metavar=("LAT", "LON"), help="the site")
    parser.add_argument("--radius", type=float, default=500, help="metres (default: 500)")
    parser.add_argument("--cell", type=float, default=2.5, help="metres (default: 2.5)")
    args, rng = parser.parse_args(), np.random.default_rng(1)
    with TemporaryDirectory() as folder:
        surface = Path(folder, "surface.tif")
        origin, transform = write_surface(args, surface)
        corners = [(side * 1.4 * args.radius,) * 2 for side in (-1, 1)]
        grid = read_heights(TerrainFile(file=str(surface)), origin, corners)
        scene, middle = Ground(grid.above(0.0)).scene, args.radius / args.cell
        print("Height   In sight: ours, GDAL's   Cells that agree: all, worst observer")
        for height in HEIGHTS:
            shares = []
            for cell in rng.integers(middle, 2 * middle, (OBSERVERS, 2)) + 0.5:
                x, y = transform * cell
                places, theirs = gdal_viewshed(surface, x, y, height, args.radius)
                ours = np.empty(len(places), dtype=bool)
                viewshed(scene, places, float(x), float(y), float(height), ours)
                shares.append((ours.mean(), theirs.mean(), np.mean(ours == theirs)))
            figures = (*np.mean(shares, axis=0), np.min(shares, axis=0)[2])
            print(f"{height:4} m" + "".join(f"{each:15.1%}" for each in figures))


if __name__ == "__main__":
    main()
