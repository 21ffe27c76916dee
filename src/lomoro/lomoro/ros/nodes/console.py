"""Serves the console from a node, and takes its orders to the node that leads."""

import time
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from lomoro_interfaces.srv import GiveOrder

from lomoro.model.order_json import text_of
from lomoro.model.order_record import done_as_told
from lomoro.model.orders import Done, OrderRefusedError, Reason
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.nodes.lead import LeadNode
from lomoro.runs.recording import Recording
from lomoro.web.settings import WebSettings

_POLL = 0.1  # wall-clock seconds, as is the next
_FORGOTTEN = 30.0  # after which a request has been lost with the node that had it
_LEAD = "the mission node"


def console_of(node: MissionNode, recording: Recording) -> "NodeConsole | None":
    """Return None unless the node's parameters ask for one."""
    address = node.setting("web", "", "HOST:PORT at which to serve the console, if any")
    path = node.setting("web_settings", "", "The launcher's private file, with the secrets")
    if not address:
        return None
    settings = WebSettings.load(Path(path)) if path else WebSettings()
    console = NodeConsole(node, replace(settings, address=address), recording)
    if not path:  # the logger would put the secrets in a file and on /rosout
        print(console.server.settings.invitation(), flush=True)
    return console


class NodeConsole:
    def __init__(self, node: MissionNode, settings: WebSettings, recording: Recording) -> None:
        from lomoro.web.server import LiveServer  # slow to import, and most missions need none

        self._node = node
        self.server = LiveServer(settings, settings.underlay_for(node.scenario))
        self.feed = self.server.show(recording)
        self.feed.note_state(node.state)
        node.get_logger().info(f"the console is up at {self.server.url}")
        node.follow_state(lambda: self.feed.note_state(node.state))
        if isinstance(node, LeadNode):
            node.on_health = self.feed.pulses.hear
            node.every(_POLL, lambda: self.server.inbox.carry_out(node.order))
        else:
            node.listen(topics.DIAGNOSTICS, self._on_health)
            self._lead = node.create_client(GiveOrder, node.resolve(topics.GIVE_ORDER))
            self._calls: list[tuple[Any, Future[Done], float]] = []
            node.every(_POLL, self._pass_orders_on)

    def _on_health(self, message: DiagnosticArray) -> None:
        self.feed.pulses.hear(filter(None, map(decode.health, message.status)))

    def _pass_orders_on(self) -> None:
        """While the lead node is away they stay in the inbox, where they soon lapse."""
        calls, self._calls, now = self._calls, [], time.monotonic()
        for call, answer, sent in calls:
            if call.done():
                _settle(answer, call.result())
            elif now > sent + _FORGOTTEN:
                self._lead.remove_pending_request(call)
            else:
                self._calls.append((call, answer, sent))
        is_silent = _LEAD in self.feed.pulses.silent()
        if self._lead.service_is_ready() and not is_silent:
            for posted in self.server.inbox.take():
                request = GiveOrder.Request(
                    order=text_of(posted.order), id=posted.id, from_page=True
                )
                self._calls.append((self._lead.call_async(request), posted.answer, now))


def _settle(answer: Future[Done], reply: GiveOrder.Response) -> None:
    if reply.success:
        answer.set_result(done_as_told(reply.subject, reply.message))
    else:
        answer.set_exception(OrderRefusedError(Reason(reply.reason), reply.message))
