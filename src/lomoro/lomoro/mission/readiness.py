"""When a field mission may begin. It is told the wall's time, and reads no clock itself."""

import math
from collections.abc import Iterable, Mapping

from lomoro.model.uav import AIRBORNE, Telemetry
from lomoro.names import topic_token


class Readiness:
    def __init__(self, uavs: Iterable[str], site: str, patience: float) -> None:
        self._patience = patience
        self._ground = {f"{site}/lomoro/{name}" for name in ("planner", "stations")}
        self._controllers = {uav: f"{site}/{topic_token(uav)}/controller" for uav in uavs}
        self._heard: set[str] = set()
        self._start_by = math.inf

    def hear(self, nodes: Iterable[str]) -> None:
        self._heard.update(nodes)

    def may_start(self, fleet: Mapping[str, Telemetry], wall: float) -> bool:
        if any(me.state in AIRBORNE for me in fleet.values()):
            return True  # it holds in a failsafe until commands flow, so it will never be ready
        unready = self._unready(fleet)
        if self._ground - self._heard or len(unready) == len(self._controllers):
            return False
        self._start_by = min(self._start_by, wall + self._patience)
        return not unready or wall >= self._start_by

    def awaited(self, fleet: Mapping[str, Telemetry]) -> str:
        return "; ".join([*sorted(self._ground - self._heard), *self._unready(fleet)])

    def _unready(self, fleet: Mapping[str, Telemetry]) -> list[str]:
        reasons = {
            uav: (fleet[uav].fault if uav in fleet else "no telemetry")
            or ("" if controller in self._heard else "no controller")
            for uav, controller in self._controllers.items()
        }
        return [f"{uav} ({reason})" for uav, reason in reasons.items() if reason]
