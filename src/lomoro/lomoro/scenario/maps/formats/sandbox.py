"""Reading with GDAL and Arrow in a process of their own.

There a damaged file can neither crash a mission nor fill the memory, and GDAL's settings, which
hold for a whole process, leave a user's own alone.
"""

import os
import pickle
import resource
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from lomoro.refusal import FieldError, shortened
from lomoro.scenario.limits import MAP_READER_MEMORY
from lomoro.scenario.maps.drawing import Drawing, MapError, Request

SECONDS, SECONDS_PER_MEGABYTE = 10, 2
"""The processor time that a file may take, several times what a sound one does."""

_FORMATS = {
    ".shp": "Shapefile data",
    ".gpkg": "GeoPackage data",
    ".parquet": "GeoParquet",
    ".kml": "KML",
    ".gpx": "GPX",
    ".json": "Esri JSON",
}
# The drivers that open what a file names, and those that could take one of ours for theirs.
_SKIPPED = (
    "OGR_VRT,VRT,GTI,GDALG,HTTP,WFS,OAPIF,OGCAPI,CSW,STACIT,STACTA,GML,GMLAS,NAS,JML,GeoRSS,MapML,"
    "LVBAG,GeoJSON,GeoJSONSeq,JSONFG,TopoJSON,OSM,SQLite,MBTiles,ADBC,GPSBabel,KMLSUPEROVERLAY"
)
_SETTINGS = {
    "GDAL_SKIP": _SKIPPED,
    "GDAL_CONFIG_FILE": os.devnull,
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "PROJ_NETWORK": "OFF",
    # Each thread and each arena reserves address space, which is what the limit counts.
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_ARENA_MAX": "2",
}
_USERS_SETTINGS = ("GDAL_", "OGR_", "CPL_", "LIBKML_", "SHAPE_", "GPX_")


def read_in_sandbox(suffix: str, parts: Mapping[str, Path | bytes], request: Request) -> Drawing:
    """Read the part with `suffix`. The reader is shown a folder with only `parts` in it."""
    with TemporaryDirectory(prefix="lomoro-") as name:
        for ending, part in parts.items():
            path = Path(name, f"map{ending}")
            if isinstance(part, Path):
                path.symlink_to(part.resolve())
            else:
                path.write_bytes(part)
        outcome = _run(Path(name, f"map{suffix}"), request)
    if isinstance(outcome, Drawing):
        return outcome
    field, reason = outcome
    raise FieldError(field, reason) if field else MapError(reason)


Outcome = Drawing | tuple[tuple[str | int, ...], str]
"""A drawing, or the field at fault and why."""


def _run(path: Path, request: Request) -> Outcome:
    ours = {
        key: value
        for key, value in os.environ.items()
        if key == "GDAL_DATA" or not key.startswith(_USERS_SETTINGS)
    }
    modules = os.pathsep.join(str(Path(each).resolve()) for each in sys.path)
    megabytes = sum(part.stat().st_size for part in path.parent.iterdir()) / 1e6
    seconds = round(SECONDS + SECONDS_PER_MEGABYTE * megabytes)
    reader = subprocess.run(
        [sys.executable, "-m", __name__],
        input=pickle.dumps((path, request, seconds)),
        capture_output=True,
        cwd=path.parent,
        env=ours | _SETTINGS | {"PYTHONPATH": modules},
        check=False,
    )
    if reader.returncode == 0:
        outcome: Outcome = pickle.loads(reader.stdout)
        return outcome
    if reader.returncode == -signal.SIGXCPU:
        return (), f"takes over the limit of {seconds} s to read; {_mend(request)}"
    last_words = reader.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    cause = shortened(last_words or f"status {reader.returncode}", 120)
    return (), f"made its reader crash ({cause}); {_mend(request)}"


def _mend(request: Request) -> str:
    return f"if it is sound, {request.narrowing}"


def read_here(path: Path, request: Request) -> Outcome:
    try:
        if path.suffix == ".parquet":
            from lomoro.scenario.maps.formats.parquet import read_parquet as read
        else:
            from lomoro.scenario.maps.formats.gdal import read_with_gdal as read
        return read(path, request)
    except ImportError as error:
        library = "pyarrow" if path.suffix == ".parquet" else "pyogrio"
        cause = shortened(error, 120)
        return (), f"needs the library `{library}` ({cause}); run `pip install {library}`"
    except FieldError as error:
        return error.field, error.reason
    except MapError as error:
        return (), str(error)
    except MemoryError:
        return (), f"is over the limit of {MAP_READER_MEMORY}; {_mend(request)}"
    except Exception as error:  # each library has its own, and lets others through
        cause = str(error).replace(f"{path.parent}/", "").partition("; It might help")[0]
        return (), str(MapError.invalid(_FORMATS[path.suffix], cause))


def _main() -> None:
    path, request, seconds = pickle.load(sys.stdin.buffer)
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
    pickle.dump(read_here(path, request), sys.stdout.buffer)


if __name__ == "__main__":
    _main()
