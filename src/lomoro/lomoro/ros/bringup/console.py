"""Gets the console ready before any node starts: its port, its files and its secrets."""

from dataclasses import asdict, replace

from lomoro.ros.bringup.domain import claim
from lomoro.ros.bringup.options import LaunchOptions, NodeSpec
from lomoro.scenario.events import usual_terms
from lomoro.web.address import Address
from lomoro.web.settings import WebSettings


def prepare_console(settings: WebSettings, options: LaunchOptions, node: NodeSpec) -> str:
    """Have `node` serve it, also after a restart, and return the lines that give its links."""
    settings.tls()
    settings.underlay_for(options.scenario)
    wanted = Address.parse(settings.address)
    # Another mission that starts just now has not begun to listen on its port either.
    with wanted.listen(lambda port: wanted.port is not None or claim(f"port-{port}")) as probe:
        settings = replace(settings, address=str(replace(wanted, port=probe.getsockname()[1])))
    settings = replace(settings, usual=asdict(usual_terms(options.scenario)))
    settings.save(path := options.folder / "web.json")
    node.parameters.update(web=settings.address, web_settings=str(path))
    return settings.invitation()
