"""All that is checked and claimed before the first node starts."""

from dataclasses import dataclass

from lomoro.errors import InputError
from lomoro.mission.registry import check_plug_ins, is_users_own
from lomoro.ros.bringup.bag import bag_command
from lomoro.ros.bringup.console import prepare_console
from lomoro.ros.bringup.domain import claim_domain
from lomoro.ros.bringup.options import LaunchOptions, NodeSpec
from lomoro.ros.bringup.rviz_config import write_rviz_config
from lomoro.ros.bringup.stack import describe
from lomoro.runs.replacing import check_folder, new_draft


@dataclass(frozen=True)
class Processes:
    nodes: list[NodeSpec]
    environment: dict[str, str]
    """What they need beyond the launcher's own."""
    viewer: list[str]
    """The command for RViz, and next that for the bag. Each is empty if it is not wanted."""
    bag: list[str]


def prepare(options: LaunchOptions) -> Processes:
    """Whatever can be refused is, before the run folder is touched."""
    planner = options.scenario.planner
    if planner.tracker or is_users_own(planner.name):  # ours load slowly
        check_plug_ins(planner)
    nodes, environment, viewer = describe(options), {}, []
    if options.rviz:
        viewer = ["rviz2", "-d", str(write_rviz_config(options, options.rviz_config))]
        viewer += ["--ros-args", "-r", f"__ns:={options.site or '/'}"]
    if any(node.leads for node in nodes):
        environment["ROS_DOMAIN_ID"] = claim_domain(options.site, may_move=not options.field)
    if any("phones" in node.parameters for node in nodes):
        _check_phones(options)
    bag = bag_command(options) if options.record else []
    recorder = next((node for node in nodes if "out" in node.parameters), None)
    links = options.web and recorder and prepare_console(options.web, options, recorder)
    if options.out and recorder:
        check_folder(options.out, options.overwrite)
        new_draft(options.out).rmdir()  # so that a folder that cannot be written is refused now
    if links:  # not through any logger, which would keep their secrets
        print(links, flush=True)
    return Processes(nodes, environment, viewer, bag)


def _check_phones(options: LaunchOptions) -> None:
    from lomoro.web.phones import phones_secret, phones_socket  # few missions need Starlette here

    if options.scenario.map.origin is None:
        raise InputError("phones: they report degrees; give the map an `origin`")
    phones_secret()
    phones_socket(options.phones).close()
