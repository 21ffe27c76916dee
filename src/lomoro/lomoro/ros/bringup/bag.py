"""A bag of what the shipped RViz config shows, and of what explains it."""

import shutil
from importlib.util import find_spec
from itertools import chain, count

from lomoro.errors import InputError
from lomoro.ros.bringup.options import LaunchOptions

# Not lomoro/status or lomoro/truth: the run folder has all that they say, in a tenth of the room.
_TOPICS = "(lomoro/(markers/.+|panel|alerts|replans|state|briefings|reports|detections)|tf|clock)"


def bag_command(options: LaunchOptions) -> list[str]:
    if not (shutil.which("ros2") and find_spec("ros2bag")):
        raise InputError("record: there is no `ros2 bag` here; source a ROS 2 that has rosbag2")
    assert options.out is not None
    names = chain(["bag"], (f"bag-{number}" for number in count(2)))  # an old bag is never deleted
    bag = next(options.out / name for name in names if not (options.out / name).exists())
    return [
        *("ros2", "bag", "record", "--output", str(bag), "--regex", f"^{options.site}/{_TOPICS}$"),
        *("--storage", "mcap", "--storage-preset-profile", "zstd_fast"),  # the panel is an image
        "--disable-keyboard-controls",
    ]
