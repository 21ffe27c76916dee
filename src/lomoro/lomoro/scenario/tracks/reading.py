"""From a track file to tracks in mission seconds and metres."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np

from lomoro.errors import InputError
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import TRACKS_SIZE
from lomoro.scenario.text import decode, read_bytes
from lomoro.scenario.tracks.recorded import RecordedTracks


def read_tracks(path: Path, frame: MapFrame | None) -> RecordedTracks:
    header, *lines = csv.reader(decode(read_bytes(path, TRACKS_SIZE)).splitlines())
    in_degrees = header == ["id", "time", "lat", "lon"]
    if not (in_degrees and frame) and header != ["id", "time", "x", "y"]:
        raise InputError(f"{path}:1: needs the columns id,time,x,y or id,time,lat,lon")
    table = np.array([line[1:] for line in lines], dtype=float)
    if in_degrees and frame:
        table[:, 1:] = frame.to_metres(table[:, :0:-1])
    rows = defaultdict(list)
    for index, line in enumerate(lines):
        rows[line[0]].append(index)
    return RecordedTracks({name: table[own] for name, own in rows.items()}, str(path))


def write_tracks(tracks: RecordedTracks, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["id", "time", "x", "y"])
        for name, rows in tracks.rows.items():
            writer.writerows([name, *row] for row in rows.tolist())
