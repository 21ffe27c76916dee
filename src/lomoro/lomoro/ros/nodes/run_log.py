"""The recording of a live mission: it hears what the nodes say, and publishes the whole picture."""

from lomoro_interfaces import msg

from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode, order_records
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.nodes.console import NodeConsole, console_of
from lomoro.ros.nodes.lead import LeadNode
from lomoro.runs.conclusion import conclude
from lomoro.runs.recording import Recording
from lomoro.runs.zone_orders import ZoneOrders


class RunLog:
    def __init__(
        self, node: MissionNode, recording: Recording, console: NodeConsole | None = None
    ) -> None:
        """A node that does not lead has had its `console`, if any, since before the start."""
        self._node, self.recording, self._audit = node, recording, recording.audit
        self._zones = ZoneOrders(recording)
        if console:
            console.feed.follow(recording)
        if isinstance(node, LeadNode):
            console, node.on_order = console_of(node, recording), recording.note_order
        else:
            read = order_records.record_of
            node.listen(topics.ORDERS, lambda news: recording.note_order(read(news)))
        self._console = console
        self._picture = node.writer(topics.ESTIMATE if node.wall_clock else topics.TRUTH)
        node.listen(topics.ALERTS, lambda news: recording.note_alert(decode.alert(news)))
        node.listen(topics.REPLANS, lambda news: recording.note_replan(decode.replan(news)))
        node.listen(topics.ROUTES, lambda news: recording.note_route(decode.route(news)))
        node.listen(topics.FAILED_SOLVES, lambda news: recording.note_status(decode.status(news)))

    def add(self, frame: TruthFrame) -> list[Miss]:
        self._zones.update(self._node.mission.no_fly, frame.time)
        misses = self.recording.add(frame)
        for miss in misses:
            self._node.get_logger().error(f"MISS at {miss}")
        return misses

    def note_beliefs(self, message: msg.BeliefArray) -> None:
        if self.recording.wants_beliefs(time := decode.time(message.header)):
            beliefs = {each.target: decode.belief(each) for each in message.beliefs}
            self.recording.note_beliefs(time, beliefs)

    def publish(self, frame: TruthFrame) -> None:
        if not self._picture.get_subscription_count():
            return
        covered = self._node.mission.ground.is_covered(frame.positions).tolist()
        targets = [
            msg.TargetTruth(
                target=name,
                position=encode.point(place),
                unwatched_for=float(frame.time and self._audit.watches.unwatched_for(name)),
                max_gap=float(briefing.max_gap),
                covered=is_covered,
            )
            for (name, briefing), place, is_covered in zip(
                frame.targets.items(), frame.positions, covered, strict=True
            )
        ]
        counter = self.recording.counter
        picture = msg.Truth(
            header=encode.header(frame.time),
            uavs=[encode.telemetry(uav) for uav in frame.uavs],
            targets=targets,
            active_uavs=counter.active_now,
            mean_active_uavs=float(counter.count().active_uavs),
            misses=len(self.recording.misses),
            estimated=self._node.wall_clock,
        )
        self._picture.publish(picture)

    def progress(self) -> str:
        active, misses = self.recording.counter.active_now, len(self.recording.misses)
        return f"active {active}, misses {misses}"

    def notes(self) -> dict[str, str]:
        misses = self.recording.misses
        return {"misses": f"{len(misses)} so far, the last at {misses[-1]}"} if misses else {}

    def close(self, complete: bool | None = None) -> None:
        conclude(self.recording.finish(complete))
        if self._console:
            self._console.server.close()
