"""What a running stack offers, as any other node sees it."""

from rcl_interfaces.srv import ListParameters
from tests.ros.live.rig import fly

ROS_OWN = ("rcl_interfaces/", "type_description_interfaces/")


def small_mission(folder):
    return fly(folder, {"uavs.0.count": 1, "targets.0.count": 1, "controller": "kinematic"}, 1)


def graph(node):
    """Return a line for every publisher, subscription and service."""
    lines = set()
    for topic, _ in node.get_topic_names_and_types():
        for end in node.get_publishers_info_by_topic(topic):
            qos = f"{end.qos_profile.reliability.name} {end.qos_profile.durability.name}"
            lines.add(f"publishes {topic} {end.topic_type} {qos.lower()}")
        for end in node.get_subscriptions_info_by_topic(topic):
            if end.node_name != node.get_name():
                lines.add(f"hears {topic} {end.topic_type}")
    for service, kinds in node.get_service_names_and_types():
        lines |= {f"serves {service} {kind}" for kind in kinds}
    return {line for line in lines if not line.split()[2].startswith(ROS_OWN)}


def parameters(probe, node):
    names = probe.call(ListParameters, f"{node}/list_parameters").result.names
    return sorted(set(names) - {"start_type_description_service"})  # which is rclpy's own
