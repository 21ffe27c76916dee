"""A running Gazebo: its server, its window, and the relays through which we talk to it."""

import json
import os
import re
import signal
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from lomoro.gazebo.detector import Box, Picture
from lomoro.gazebo.installation import RELAY, Installation
from lomoro.gazebo.movers import Changes
from lomoro.gazebo.poses import Poses
from lomoro.gazebo.sdf import document
from lomoro.gazebo.vehicle import CAMERA_LINK
from lomoro.gazebo.world import WORLD, overview
from lomoro.model.mission import Mission
from lomoro.names import topic_token
from lomoro.vehicles.px4.sitl import confined

VITAL = ("server", "listener", "requester")

_NICENESS = 6  # below PX4's, as Gazebo waits for no one: on a busy machine it must be the slowest
_COLOUR, _ERROR = re.compile(r"\x1b\[[0-9;]*m"), re.compile(r".*(?:Err|EXCEPTION|Fatal).*")


class Session:
    """Its processes end with ours, however that ends."""

    def __init__(
        self, installation: Installation, world: Path, mission: Mission, site: str, window: bool
    ) -> None:
        self._environment, self._folder = os.environ | installation.environment(site), world.parent
        fleet = mission.uavs.values()
        gimbals = {uav.id: uav.camera.pitch for uav in fleet if uav.camera and uav.camera.slew}
        self._uavs = {topic_token(uav.id): uav.id for uav in fleet}
        limits = {model: gimbals.get(uav, ()) for model, uav in self._uavs.items()}
        simulator = [*confined(_NICENESS), str(installation.gz), "sim"]
        relay = [*confined(0), str(installation.python), "-I", "-u", str(RELAY)]
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._start("server", [*simulator, "-s", "-r", "--headless-rendering", str(world)])
        self._start("listener", [*relay, "listener", json.dumps([WORLD, CAMERA_LINK, limits])])
        self._start("requester", [*relay, "requester", json.dumps([WORLD])])
        if window:
            layout = self._folder / "window.config"
            layout.write_text(installation.window_layout(overview(mission)))
            self._start("window", [*simulator, "-g", "--gui-config", str(layout)])
        news = self._processes["listener"].stdout
        assert news
        os.set_blocking(news.fileno(), False)
        self._news = news
        self._unread = b""
        self._looking: set[str] = set()

    def news(self) -> Iterator[Poses | Picture]:
        """Yield what Gazebo has said since the last call, without waiting."""
        *lines, self._unread = (self._unread + (self._news.read() or b"")).split(b"\n")
        for news in map(json.loads, lines):
            if "poses" in news:
                poses = {self._uavs[model]: each for model, each in news["poses"].items()}
                yield Poses(news["time"], poses)
            else:
                boxes = [Box(*each) for each in news["boxes"]]
                yield Picture(self._uavs[news["camera"]], news["time"], boxes)

    def show(self, changes: Changes) -> None:
        for name in changes.gone:
            self._ask("remove", name)
        for model in changes.new:
            self._ask("create", document(model))
        if changes.moved:
            self._ask("move", changes.moved)

    def look_with(self, uavs: set[str]) -> None:
        """Have only these UAVs' cameras take pictures."""
        for uav in sorted(uavs ^ self._looking):
            action = "open_camera" if uav in uavs else "close_camera"
            self._ask(action, topic_token(uav), of="listener")
        self._looking = uavs

    def pause(self, paused: bool) -> None:
        self._ask("pause", paused)

    def last_words(self, part: str) -> str:
        """Return how the `window` or one of the `VITAL` parts has failed; empty if it has not."""
        status = self._processes[part].poll() if part in self._processes else None
        if status is None or (part == "window" and not status):
            return ""
        how = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
        output = _COLOUR.sub("", (self._folder / f"{part}.txt").read_text(errors="replace"))
        errors = _ERROR.findall(output) if status != -signal.SIGKILL else []
        return f"Gazebo's {part} {how}" + "".join(
            f'; its last error was "{e}"' for e in errors[-1:]
        )

    def close(self) -> None:
        for process in self._processes.values():
            process.kill()  # it holds nothing that is worth a clean exit
            process.wait()

    def _start(self, part: str, command: list[str]) -> None:
        with (self._folder / f"{part}.txt").open("wb") as output:
            self._processes[part] = subprocess.Popen(
                command,
                env=self._environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE if part == "listener" else output,
                stderr=output,
                preexec_fn=os.setpgrp,  # after a Ctrl-C, the vehicles have yet to fly home
            )

    def _ask(self, action: str, argument: object, of: str = "requester") -> None:
        requests = self._processes[of].stdin
        assert requests
        with suppress(BrokenPipeError):  # `last_words` tells why
            requests.write(json.dumps([action, argument]).encode() + b"\n")
            requests.flush()
