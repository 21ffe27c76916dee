"""Write a commented scenario that runs, for a map of your own."""

import argparse
import re
import shlex
from pathlib import Path
from typing import get_args

from lomoro.advice.check.checks import assess
from lomoro.advice.check.overview import overview
from lomoro.advice.init.starter import DEFAULT_TARGETS, GroundFiles, write_starter
from lomoro.advice.init.vehicles import CameraSheet
from lomoro.errors import InputError
from lomoro.model.sensing.camera import Camera
from lomoro.model.settings import JunctionRule
from lomoro.refusal import FieldError, dotted, quoted
from lomoro.scenario.files import read_scenario
from lomoro.scenario.ground.keys import BuildingsFile, TerrainFile, with_ground_files
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.tracks.keys import TrackFile

_GROUND_FLAGS = {
    "--height-column": ("buildings", "height", "NAME", "the column of the buildings' heights"),
    "--default-height": ("buildings", "default_height", "METRES", "of buildings that state none"),
    "--buildings-layer": ("buildings", "layer", "NAME", "which layer, if there are several"),
    "--buildings-crs": ("buildings", "crs", "CRS", "like --crs, for the buildings"),
    "--terrain-unit": ("terrain", "unit", "m|ft", "of the heights, if the raster states none"),
    "--terrain-band": ("terrain", "band", "N", "which band, if there are several"),
    "--terrain-crs": ("terrain", "crs", "CRS", "like --crs, for the terrain"),
}
"""The section and the key of a scenario that each flag sets, and the flag's help."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "map",
        nargs="?",
        type=Path,
        metavar="MAP",
        help="OpenStreetMap, Shapefile, GeoPackage, GeoJSON, KML, GPX, GeoParquet, GraphML, "
        "a SUMO network or a Nav2 route graph",
    )
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="the scenario (default: MAP.yaml in this folder)"
    )
    targets = parser.add_mutually_exclusive_group()
    targets.add_argument(
        "--targets",
        type=int,
        default=DEFAULT_TARGETS,
        metavar="N",
        help="how many walkers to watch (default: %(default)s)",
    )
    targets.add_argument(
        "--tracks",
        action="extend",
        nargs="+",
        metavar="FILE",
        help="watch the tracks of these CSV, GPX or FCD files",
    )
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="KEY=HEADING",
        help="which column of the tracks is the id, time, date, lat, lon, x or y",
    )
    parser.add_argument(
        "--time-format",
        help="the unit of the tracks' times, such as ms, or a pattern like %%H%%M%%S",
    )
    parser.add_argument("--timezone", help="of the tracks' times that state none (default: UTC)")
    parser.add_argument(
        "--junctions",
        choices=get_args(JunctionRule),
        default="free",
        help="free (default) has walkers that stop and turn back; the others have the paper's",
    )
    parser.add_argument(
        "--kinds",
        default="all",
        help="roads to keep: all (default), drive, walk or road classes, joined by commas",
    )
    parser.add_argument(
        "--crs", help="the map's coordinate system, if it states none: EPSG:27700, or local"
    )
    parser.add_argument("--layer", metavar="NAME", help="which layer of the map, if it has several")
    parser.add_argument(
        "--bbox",
        metavar="W,S,E,N",
        help="read only this part, in degrees; before a minus sign, write --bbox=-122.3,...",
    )
    parser.add_argument(
        "--px4", action="store_true", help="choose speeds, times and margins that PX4 can keep"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the scenario file")
    _add_ground_arguments(parser)
    _add_camera_arguments(parser)


def _add_ground_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("terrain and buildings")
    group.add_argument(
        "--terrain",
        action="append",
        metavar="FILE",
        help="a raster of heights, such as a GeoTIFF; repeat it for each tile",
    )
    group.add_argument(
        "--buildings",
        action="append",
        metavar="FILE",
        help="outlines, in any format of MAP; it may be MAP itself",
    )
    for flag, (section, key, metavar, meaning) in _GROUND_FLAGS.items():
        group.add_argument(flag, dest=f"{section}_{key}", metavar=metavar, help=meaning)


def _add_camera_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "camera",
        "With any of these, or with terrain or buildings, UAVs carry a camera in place of a "
        "`sensor_range`. The default is 1920x1080, 62 degrees, a tenfold zoom and a gimbal.",
    )
    group.add_argument(
        "--camera",
        nargs="?",
        const="",
        metavar="WxH",
        help="the pixels of the picture that the detector gets",
    )
    group.add_argument("--fov", metavar="DEGREES", help="its widest horizontal field of view")
    group.add_argument("--diagonal-fov", metavar="DEGREES", help="the same along the diagonal")
    group.add_argument(
        "--zoom", metavar="TIMES", help="its optical zoom (default: 1 with a field of view)"
    )
    group.add_argument(
        "--slew", metavar="DEG/S", help="how fast its gimbal turns (default: 90); 0 if it has none"
    )


def run(args: argparse.Namespace) -> int:
    if args.map is None and len(args.tracks or ()) < 2:
        raise InputError("name a map, as in `lomoro init site.osm`")
    args.map = args.map or Path(args.tracks.pop())  # `--tracks` takes every name after it
    kinds = args.kinds.replace(",", " ").split()
    keys = {"kinds": kinds, "crs": args.crs, "layer": args.layer}
    keys["bbox"] = args.bbox and args.bbox.strip("[] ").replace(",", " ").split()
    ground, camera = _ground_files(args), _camera(args)
    try:
        out = write_starter(
            args.map,
            args.out,
            args.targets,
            args.overwrite,
            args.px4,
            _track_files(args) if args.tracks else None,
            args.junctions,
            ground,
            camera,
            **keys,
        )
    except FieldError as error:
        raise InputError(_with_flags(error)) from None
    except InputError as error:  # its advice names a scenario's keys, and there is no scenario yet
        raise InputError(re.sub(f"`({'|'.join(keys)})`", r"--\1", str(error))) from None
    scenario = read_scenario(out)
    print(overview(scenario, assess(scenario)))
    name = shlex.quote(str(out))
    fly = f"sim {name} --backend px4 --px4 PATH" if args.px4 else f"run {name}"
    print(f"Wrote {out}. Put in your own figures, then:\n  lomoro check {name}\n  lomoro {fly}")
    return 0


def _track_files(args: argparse.Namespace) -> TrackFile:
    columns = dict(each.partition("=")[::2] for each in args.column)
    keys = {"columns": columns, "time_format": args.time_format, "timezone": args.timezone}
    try:
        return read(TrackFile, {"file": args.tracks, **keys})
    except FieldError as error:
        raise InputError(f"--tracks: {error}") from None


def _ground_files(args: argparse.Namespace) -> GroundFiles:
    buildings, *others = args.buildings or [None]
    if others:
        raise InputError("--buildings: takes one file; merge them first, as with `ogrmerge`")
    keys = {"terrain": {"file": args.terrain}, "buildings": {"file": buildings}}
    for flag, (section, key, *_) in _GROUND_FLAGS.items():
        if (value := getattr(args, f"{section}_{key}")) is not None:
            if keys[section]["file"] is None:
                raise InputError(f"{flag}: needs --{section}; add it, or drop this")
            keys[section][key] = value
    try:
        given = with_ground_files({k: v for k, v in keys.items() if v["file"] is not None}, Path())
        return {
            key: read(TerrainFile, each, (key,))
            if key == "terrain"
            else read(BuildingsFile, each, (key,))
            for key, each in given.items()
        }
    except FieldError as error:
        raise InputError(_with_flags(error)) from None


def _with_flags(error: FieldError) -> str:
    """Return a fault in the terrain or the buildings, with flags in place of a scenario's keys."""
    section, *rest = error.field
    flags = {key: flag for flag, (own, key, *_) in _GROUND_FLAGS.items() if own == section}
    flags["map.bbox"] = "--bbox"
    reason = re.sub(r"`([\w.]+)`", lambda key: flags.get(key[1], key[0]), error.reason)
    return f"{flags.get(dotted(tuple(rest)), f'--{section}')}: {reason}"


def _camera(args: argparse.Namespace) -> Camera | None:
    keys = {key: getattr(args, key) for key in ("fov", "diagonal_fov", "zoom", "slew")}
    keys = {key: value for key, value in keys.items() if value is not None}
    if not (keys or args.camera is not None or args.terrain or args.buildings):
        return None
    if args.camera:
        keys["pixels"] = re.split(r"\s*[xX×*]\s*", args.camera)
        if len(keys["pixels"]) != 2:
            raise InputError(f"--camera: needs pixels, as in 1920x1080, not {quoted(args.camera)}")
    if args.zoom:
        keys["zoom"] = args.zoom.rstrip("xX×")
    try:
        return read(CameraSheet, keys).camera()
    except FieldError as error:
        key = error.field[0] if error.field and error.field[0] != "pixels" else "camera"
        raise InputError(f"--{str(key).replace('_', '-')}: {error.reason}") from None
