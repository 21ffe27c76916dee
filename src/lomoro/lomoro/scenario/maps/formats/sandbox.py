"""Reading with GDAL and Arrow in a process of their own.

There a damaged file can neither crash a mission nor fill the memory, and GDAL's settings, which
hold for a whole process, leave a user's own alone.
"""

import os
import pickle
import pkgutil
import resource
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, cast

from lomoro.refusal import Field, FieldError, shortened
from lomoro.scenario.limits import MAP_READER_MEMORY
from lomoro.scenario.maps.drawing import CUT_OUT, Drawing, MapError, Request

SECONDS, SECONDS_PER_MEGABYTE = 20, 2
"""The processor time that a file may take, several times what a sound one does."""

_FORMATS = {
    ".shp": "Shapefile data",
    ".gpkg": "GeoPackage data",
    ".parquet": "GeoParquet",
    ".kml": "KML",
    ".json": "Esri JSON",
}
# The drivers that open what a file names, and those that could take one of ours for theirs.
_SKIPPED = (
    "OGR_VRT,VRT,GTI,GDALG,HTTP,WFS,OAPIF,OGCAPI,CSW,STACIT,STACTA,GML,GMLAS,NAS,JML,GeoRSS,MapML,"
    "LVBAG,GeoJSON,GeoJSONSeq,JSONFG,TopoJSON,OSM,SQLite,MBTiles,ADBC,GPSBabel,KMLSUPEROVERLAY,"
    "WMS,WMTS,WCS,DAAS,EEDAI,PLMOSAIC,NGW,DERIVED,MRF,MAP,PRF,TIL,DIMAP,RPFTOC,ECRGTOC"
)
_SETTINGS = {
    "GDAL_SKIP": _SKIPPED,
    "GDAL_CONFIG_FILE": os.devnull,
    "GDAL_CACHEMAX": "256",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "PROJ_NETWORK": "OFF",
    # Each thread and each arena reserves address space, which is what the limit counts.
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_ARENA_MAX": "2",
}
# Importing SUMO points PROJ to a database that is too old for the one inside rasterio.
_USERS_SETTINGS = ("GDAL_", "OGR_", "CPL_", "LIBKML_", "SHAPE_", "PROJ_LIB", "PROJ_DATA")


class Fault(NamedTuple):
    field: Field
    """The key at fault, or nothing if it is the file."""
    reason: str


def read_in_sandbox(suffix: str, parts: Mapping[str, Path | bytes], request: Request) -> Drawing:
    """Read a vector file. Its `parts` are given by their suffixes, and `suffix` is the main one."""
    reader = "parquet:read_parquet" if suffix == ".parquet" else "gdal:read_with_gdal"
    files = {f"map{ending}": part for ending, part in parts.items()}
    return cast(Drawing, run_in_sandbox(f"{__package__}.{reader}", f"map{suffix}", files, request))


def run_in_sandbox(
    function: str, name: str, files: Mapping[str, Path | bytes], *arguments: object
) -> object:
    """Call `module:function` with the path of `name`, in a folder that holds only `files`."""
    with TemporaryDirectory(prefix="lomoro-") as folder:
        for each, content in files.items():
            if isinstance(content, Path):
                Path(folder, each).symlink_to(content.resolve())
            else:
                Path(folder, each).write_bytes(content)
        outcome = _run(function, Path(folder, name), arguments)
    if not isinstance(outcome, Fault):
        return outcome
    raise FieldError(*outcome) if outcome.field else MapError(outcome.reason)


def _run(function: str, path: Path, arguments: tuple[object, ...]) -> object:
    ours = {
        key: value
        for key, value in os.environ.items()
        if key == "GDAL_DATA" or not key.startswith(_USERS_SETTINGS)
    }
    modules = os.pathsep.join(str(Path(each).resolve()) for each in sys.path)
    megabytes = sum(part.stat().st_size for part in path.parent.iterdir()) / 1e6
    seconds = round(SECONDS + SECONDS_PER_MEGABYTE * megabytes)
    reader = subprocess.run(
        [sys.executable, "-c", f"import {__name__} as sandbox; sandbox.serve()"],
        input=pickle.dumps((function, path, arguments, seconds)),
        capture_output=True,
        cwd=path.parent,
        env=ours | _SETTINGS | {"PYTHONPATH": modules},
        check=False,
    )
    if reader.returncode == 0:
        return pickle.loads(reader.stdout)
    if reader.returncode == -signal.SIGXCPU:
        return Fault((), f"takes over the limit of {seconds} s to read; if it is sound, {CUT_OUT}")
    last_words = reader.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    cause = shortened(last_words or f"status {reader.returncode}", 120)
    return Fault((), f"made its reader crash ({cause}); if it is sound, {CUT_OUT}")


def call_here(function: str, path: Path, arguments: tuple[object, ...]) -> object:
    """Return what the function returns, or a `Fault`."""
    try:
        return pkgutil.resolve_name(function)(path, *arguments)
    except ImportError as error:
        library = str(error.name).partition(".")[0]
        return Fault((), f"needs the library `{library}`; run `pip install {library}`")
    except FieldError as error:
        return Fault(error.field, error.reason)
    except MapError as error:
        return Fault((), str(error))
    except MemoryError:
        return Fault((), f"is over the limit of {MAP_READER_MEMORY}; if it is sound, {CUT_OUT}")
    except Exception as error:  # each library has its own, and lets others through
        cause = str(error).replace(f"{path.parent}/", "").partition("; It might help")[0]
        return Fault((), str(MapError.invalid(_FORMATS.get(path.suffix, "raster data"), cause)))


def serve() -> None:
    """Answer one call. This is the sandbox's own program."""
    function, path, arguments, seconds = pickle.load(sys.stdin.buffer)
    limits = {
        resource.RLIMIT_AS: MAP_READER_MEMORY.most,
        resource.RLIMIT_CPU: seconds,
        resource.RLIMIT_CORE: 0,
    }
    for kind, most in limits.items():
        with suppress(ValueError, OSError):  # a lower limit holds already
            resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))
    # pyogrio imports these if it finds them, which takes longer than most files do.
    unused = ["pandas", "geopandas", *([] if path.suffix == ".parquet" else ["pyarrow"])]
    sys.modules.update(dict.fromkeys(unused))  # type: ignore[arg-type]
    pickle.dump(call_here(function, path, arguments), sys.stdout.buffer)
