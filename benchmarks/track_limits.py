"""Track files past each limit are refused within seconds, under a cap of 4 GB.

python -m benchmarks.track_limits [--largest]

With `--largest`, the longest table that is allowed is read too.
"""

import argparse
import gzip
import resource
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from lomoro.errors import InputError
from lomoro.scenario import limits
from lomoro.scenario.tracks.reading import read_tracks

HEADER = "id,time,x,y\n🚶,0,0,0\n".encode()  # a wide character quadruples the text
PAST: dict[str, Callable[[], bytes]] = {
    "2 GB in gzip": lambda: gzip.compress(bytes(10_000_000)) * 200,
    "lines": lambda: HEADER + b"a,0,0,0\n" * (limits.TRACKS_SIZE.most // 9),
    "cells": lambda: HEADER + b"," * (limits.TRACKS_SIZE.most - 100),
    "elements": lambda: b"<gpx>" + b"<a>" * (limits.TRACKS_SIZE.most // 4),
    "tracks": lambda: HEADER + b"".join(b"%d,0,0,0\n" % k for k in range(2 * limits.TRACKS.most)),
}


def largest() -> bytes:
    rows = range(limits.TRACK_LINES.most - 2)
    return HEADER + b"".join(b"%d,%d.5,%d.25,7.5\n" % (k % 99, k, k % 999) for k in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", action="store_true")
    cases = PAST | ({"the largest": largest} if parser.parse_args().largest else {})
    resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
    with TemporaryDirectory() as folder:
        path = Path(folder, "tracks")
        for name, content in cases.items():
            path.write_bytes(content())
            began = time.process_time()
            try:
                result = f"read {read_tracks(path, None)!r}"
            except InputError as error:
                result = f"refused: {error}"
            print(f"{name}: {time.process_time() - began:.1f} s, {result.replace(folder, '')}")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB")


if __name__ == "__main__":
    main()
