"""What each UAV has earned, by the audit's watches, misses and count."""

from collections import Counter

from lomoro.audit.truth import TruthFrame
from lomoro.runs.recording import Recording

_MISS = 1.0


class Rewards:
    """A watch earns its UAV the time since the target's last, in units of its `max_gap`.

    So a target that is kept earns at a steady rate, however often it is watched. A late watch earns
    only one `max_gap`, which is what the miss has cost the fleet. Each UAV pays `uav_price` for
    every minute that it adds to the count of active UAVs.
    """

    def __init__(self, recording: Recording, uav_price: float) -> None:
        self._recording, self._price = recording, uav_price / 60
        self._earned = dict.fromkeys(recording.scenario.mission.uavs, 0.0)
        self._paid_for = recording.counter.seconds_by_uav()
        self._unwatched: dict[str, float] = {}
        self._time, self._misses = 0.0, 0

    def add(self, frame: TruthFrame) -> None:
        """Take in a frame that the audit has judged."""
        judge, elapsed = self._recording.audit.watches, frame.time - self._time
        watches = [watch for watch in judge.ledger.under_way if watch.target in frame.targets]
        watchers = Counter(watch.target for watch in watches)
        for watch in watches:
            kept = self._unwatched.get(watch.target, 0.0) + elapsed
            share = min(kept / frame.targets[watch.target].max_gap, 1.0)
            self._earned[watch.uav] += share / watchers[watch.target]
        self._unwatched = {name: judge.unwatched_for(name) for name in frame.targets}
        self._time = frame.time

    def take(self) -> dict[str, float]:
        """Return each UAV's reward since the last call. All share the cost of a miss."""
        misses, active = len(self._recording.misses), self._recording.counter.seconds_by_uav()
        blame = _MISS * (misses - self._misses) / len(self._earned)
        rewards = {
            name: earned - blame - self._price * (active[name] - self._paid_for[name])
            for name, earned in self._earned.items()
        }
        self._earned = dict.fromkeys(self._earned, 0.0)
        self._paid_for, self._misses = active, misses
        return rewards
