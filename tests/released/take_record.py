"""Write record.yaml, graph.txt and files/run from a checkout of the release. No test runs this.

    git worktree add /tmp/release 53e5e44
    export PYTHONPATH=/tmp/release/src/lomoro:$PYTHONPATH
    source <(python -m lomoro env)
    python -m tests.released.take_record /tmp/release

It needs ROS 2 with `launch` and `tf2_msgs`.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml
from tests.released import command_surface, python_surface, ros_graph
from tests.ros.live.rig import Probe

import lomoro
from lomoro.ros import topics

HERE = Path(__file__).parent
DISCOVERY_SECONDS = 5


def running_stack():
    with (
        TemporaryDirectory() as folder,
        ros_graph.small_mission(Path(folder)) as mission,
        Probe(mission) as probe,
    ):
        probe.listen(topics.TRUTH).let_pass(DISCOVERY_SECONDS)  # the clock waits for every node
        names = probe.node.get_node_names_and_namespaces()
        nodes = sorted(f"{space}/{name}" for name, space in names if name != "probe")
        return {
            "graph": "\n".join(sorted(ros_graph.graph(probe.node))),
            "nodes": {node: ros_graph.parameters(probe, node) for node in nodes},
        }


def main(top):
    assert Path(lomoro.__file__).is_relative_to(top), "put the release first on PYTHONPATH"
    scenario = lomoro.load_scenario(HERE / "files" / "site.yaml")
    lomoro.simulate(scenario, out=HERE / "files" / "run", overwrite=True)
    record = {
        **python_surface.describe(),
        "scenarios": sorted(path.stem for path in top.glob("config/*.yaml")),
        "commands": command_surface.commands(),
        "executables": command_surface.executables(top),
        "interfaces": command_surface.interfaces(top),
        "launch": command_surface.launch_arguments(top),
        **running_stack(),
    }
    (HERE / "graph.txt").write_text(record.pop("graph") + "\n", encoding="utf-8")
    text = yaml.safe_dump(record, sort_keys=False, default_flow_style=None, width=90)
    head = "# The public surface of commit 53e5e44, written by take_record.py. Never edit it.\n"
    (HERE / "record.yaml").write_text(head + text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
