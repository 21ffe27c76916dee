"""A running stack offers every topic, service and parameter that the release did."""

import time
from importlib.util import find_spec

from tests.released import ros_graph
from tests.released.record import GRAPH, RECORD
from tests.ros.live.rig import Probe

from lomoro.ros import topics

DISCOVERY_PATIENCE = 30  # wall-clock seconds; it takes about one


def test_topics_services_and_parameters_are_kept(tmp_path):
    # TF is published only where its messages are installed.
    released = {line for line in GRAPH if "tf2_msgs" not in line or find_spec("tf2_msgs")}
    with ros_graph.small_mission(tmp_path) as mission, Probe(mission) as probe:
        probe.listen(topics.TRUTH).let_pass(0.2)  # the clock waits for every node
        deadline = time.monotonic() + DISCOVERY_PATIENCE

        def missing():
            # The names of nodes travel apart from their topics, and may come later.
            names = probe.node.get_node_names_and_namespaces()
            found = ros_graph.graph(probe.node) | {f"{space}/{name}" for name, space in names}
            return sorted((released | set(RECORD["nodes"])) - found)

        probe.until(lambda: not missing() or time.monotonic() > deadline)
        assert missing() == []
        for node, parameters in RECORD["nodes"].items():
            assert set(parameters) <= set(ros_graph.parameters(probe, node)), node
