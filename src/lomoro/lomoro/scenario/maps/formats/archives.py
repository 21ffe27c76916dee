"""Compressed files and zip archives, unpacked within limits."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from lomoro.refusal import FieldError, shortened
from lomoro.scenario.limits import ARCHIVE_MEMBERS, MAP_SIZE, Limit
from lomoro.scenario.maps.drawing import CUT_OUT, MapError, Request, Shape
from lomoro.scenario.parsing.text import read_within

ZIP = b"PK\x03\x04"
SUFFIXES = frozenset(
    {".shp", ".gpkg", ".parquet", ".kml", ".gpx", ".osm", ".pbf", ".graphml", ".plan"}
    | {".geojson", ".geojsonl", ".geojsons", ".json"}
)
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
UNPACK_OR_CUT = (
    f"unpack it if it is a Shapefile, a GeoPackage or GeoParquet, and otherwise {CUT_OUT}"
)

_UNPACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_ENTRY = b"PK\x01\x02"  # what each file's entry in the table of contents starts with
_SHAPE_TYPES = {1: Shape.POINT, 3: Shape.LINE, 5: Shape.AREA, 8: Shape.POINT}  # less 10 or 20


def decompressed(content: bytes, limit: Limit, advice: str) -> bytes:
    for mark, unpack in _UNPACKERS.items():
        if content.startswith(mark):
            with _unpacking(), unpack(io.BytesIO(content)) as file:
                if (unpacked := read_within(file, limit)) is None:
                    raise MapError(f"is over the limit of {limit}; {advice}")
                return unpacked
    return content


def from_zip(content: bytes, request: Request) -> tuple[dict[str, bytes], str | None]:
    """Return the one map in an archive, by suffix, with its other parts if it is a Shapefile.

    Also return `layer`, unless that was used up in choosing the map.
    """
    if content.count(_ENTRY) > ARCHIVE_MEMBERS.most:
        raise MapError(
            f"is over the limit of {ARCHIVE_MEMBERS}; unpack it, and name the map inside"
        )
    with _unpacking(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {
            path: info
            for info in archive.infolist()
            if not (path := PurePosixPath(info.filename.replace("\\", "/"))).name.startswith(".")
        }
        maps = [p for p in members if p.suffix.lower() in SUFFIXES or p.name.endswith(".net.xml")]
        if not maps:
            raise MapError("is a zip archive with no map in it; unpack it, and name the map")
        chosen, layer = maps[0], request.layer
        if len(maps) > 1 or chosen.suffix.lower() == ".shp":
            stems = [path.stem for path in maps]
            named = {path.stem if stems.count(path.stem) == 1 else str(path): path for path in maps}
            shapes = {name: _shape(archive, members[path]) for name, path in named.items()}
            chosen, layer = named[request.choose_layer(shapes)], None
        wanted = SHAPEFILE_PARTS if chosen.suffix.lower() == ".shp" else (chosen.suffix.lower(),)
        parts = {
            path.suffix.lower(): info
            for path, info in members.items()
            if (path.parent, path.stem.lower()) == (chosen.parent, chosen.stem.lower())
            and path.suffix.lower() in wanted
        }
        if sum(info.file_size for info in parts.values()) > MAP_SIZE.most:
            raise MapError(f"is over the limit of {MAP_SIZE}; {UNPACK_OR_CUT}")
        # A member is read only as far as the size that it states.
        return {
            key: _open(archive, info).read(info.file_size) for key, info in parts.items()
        }, layer


def _open(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Any:
    if info.flag_bits & 1:
        raise MapError("needs a password; unpack it, and name the map inside")
    # With the other methods, one read may unpack without bound.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise MapError("is not packed with Deflate; unpack it, and name the map inside")
    return archive.open(info)


def _shape(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Shape | None:
    if not info.filename.lower().endswith(".shp"):
        return None
    return _SHAPE_TYPES.get(int.from_bytes(_open(archive, info).read(36)[32:], "little") % 10)


@contextmanager
def _unpacking() -> Iterator[None]:
    damaged = (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError)
    try:
        yield
    except (MapError, FieldError):
        raise
    except (OSError, EOFError, zlib.error, lzma.LZMAError, *damaged) as error:
        raise MapError(f"cannot be unpacked ({shortened(error, 120)}); download it again") from None
