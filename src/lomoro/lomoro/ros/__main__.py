"""Runs one node: `ros2 run lomoro NAME`, or `python -m lomoro.ros NAME`.

Nothing heavy is imported before Ctrl-C is taken care of, so it never leaves a traceback.
"""

import gc
import os
import signal
import sys
from pathlib import Path

from lomoro.errors import InputError
from lomoro.libraries import check_ros_release
from lomoro.ros.executables import ENDINGS, NODES, REFUSED


def main() -> int:
    for ending in ENDINGS:
        signal.signal(ending, lambda *_: os._exit(0))
    # A node's arrays are small, and a pool of threads in each would only crowd the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    name = next((Path(word).name for word in sys.argv[:2] if Path(word).name in NODES), None)
    if name is None:
        print(f"lomoro: name a node: {', '.join(NODES)}", file=sys.stderr)
        return REFUSED
    try:
        check_ros_release()
    except InputError as error:
        print(f"lomoro: {error}", file=sys.stderr)
        return REFUSED
    gc.disable()  # until the node spins: nearly all that is made before then is kept
    from lomoro.ros.nodes.process import run_node

    return run_node(name)


if __name__ == "__main__":
    sys.exit(main())
