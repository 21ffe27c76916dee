"""ros2 launch lomoro field.launch.py site:=site.yaml"""

from lomoro.cli.launching import launch_description
from lomoro.ros.bringup.stack import load_site

ARGUMENTS = {
    "site": (None, "a scenario file; it needs no `duration`"),
    "rviz": ("true", "whether to start RViz"),
    "out": ("", "the run folder; by default a new one in runs/"),
    "overwrite": ("false", "whether to replace a run that is in `out`"),
    "backend": ("px4", "the link to the vehicles: px4 or px4_dds"),
    "px4": ("", "a PX4 SITL binary to start, for a rehearsal"),
    "phones": ("", "HOST:PORT for phone apps' reports; it needs LOMORO_PHONES_SECRET"),
    "nodes": ("all", "start only these here: ground, controllers, UAV ids or node names"),
}


def generate_launch_description():
    return launch_description(ARGUMENTS, lambda given: load_site(given["site"], {}), field=True)
