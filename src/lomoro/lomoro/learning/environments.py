"""A mission as a PettingZoo environment with an agent for each UAV, and as a Gymnasium one."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lomoro.errors import InputError
from lomoro.learning.actions import checked, choices
from lomoro.learning.episode import PLANNER, Episode
from lomoro.learning.observations import LIMIT, Observations, size_of
from lomoro.learning.policy import PERIOD, SLOTS
from lomoro.runs.run import Run
from lomoro.scenario.files import load_scenario, vary
from lomoro.scenario.scenario import Scenario

try:
    from gymnasium import Env
    from gymnasium.spaces import Box, MultiDiscrete
    from pettingzoo import ParallelEnv
except ImportError as error:
    advice = "the environments need the `learning` extra; pip install gymnasium pettingzoo"
    raise ImportError(advice) from error

Info = dict[str, Any]
_SEEDS = 2**31


class ParallelFleetEnv(ParallelEnv):  # type: ignore[misc]
    """Each UAV is an agent. A step is one decision of them all, and the flight up to the next.

    Args:
        scenario: A file, the name of a shipped scenario, or one from `load_scenario`.
        changes: Scenario keys to set. The controller is `kinematic` unless they name another.
        period: Mission seconds from one decision to the next. News, such as a new target, cuts
            one short.
        slots: How many of its nearest targets each UAV is shown.
        uav_price: What a minute of one active UAV costs, where a miss costs 1.

    Raises:
        InputError: If the scenario or an argument is refused.
    """

    metadata = {"name": "lomoro_fleet_v0", "render_modes": []}  # noqa: RUF012
    render_mode = None

    def __init__(
        self,
        scenario: Scenario | str | Path = "town",
        changes: Mapping[str, Any] | None = None,
        *,
        period: float = PERIOD,
        slots: int = SLOTS,
        uav_price: float = 0.15,
    ) -> None:
        changes = {"controller": "kinematic", **(changes or {}), "planner.name": PLANNER}
        if isinstance(scenario, Scenario):
            self.scenario = vary(scenario, changes)
        else:
            self.scenario = load_scenario(scenario, changes)
        self.scenario.require_duration()
        latency = self.scenario.planner.latency
        if not latency <= period <= self.scenario.duration:
            raise InputError(
                f"period: must lie between `planner.latency`, {latency:g} s, and the `duration`"
            )
        if not (isinstance(slots, int) and slots >= 1 and 0 <= uav_price < math.inf):
            raise InputError("slots must be a whole number from 1, and uav_price a number from 0")
        self.period, self.slots, self.uav_price = period, slots, uav_price
        self.possible_agents = list(self.scenario.mission.uavs)
        self.agents: list[str] = []
        self.observation_spaces = {
            name: Box(-LIMIT, LIMIT, (size_of(slots),)) for name in self.possible_agents
        }
        self.action_spaces = {name: MultiDiscrete(choices(slots)) for name in self.possible_agents}
        self.state_space = Box(-LIMIT, LIMIT, (len(self.possible_agents), size_of(slots)))
        self._seeds = np.random.default_rng()
        self._episode: Episode | None = None

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> MultiDiscrete:
        return self.action_spaces[agent]

    @property
    def run(self) -> Run | None:
        """The audit's result for the episode that has ended, until the next `reset`."""
        return self._episode.run if self._episode else None

    def reset(
        self, seed: int | None = None, options: Info | None = None
    ) -> tuple[dict[str, Observations], dict[str, Info]]:
        """Begin the mission with `seed`, or with the next that follows from the last one given.

        With `options={"out": folder}`, the episode is written there as a run.
        """
        self.close()
        if seed is None:
            seed = int(self._seeds.integers(_SEEDS))
        else:
            self._seeds = np.random.default_rng(seed)
        scenario, out = vary(self.scenario, {"seed": int(seed)}), (options or {}).get("out")
        self._episode = Episode(
            scenario, self.period, self.slots, self.uav_price, Path(out) if out else None
        )
        self.agents = list(self.possible_agents)
        return self._observations(), self._infos()

    def step(
        self, actions: Mapping[str, ArrayLike]
    ) -> tuple[
        dict[str, Observations], dict[str, float], dict[str, bool], dict[str, bool], dict[str, Info]
    ]:
        """A UAV with no action rests. The mission's end truncates every agent at once."""
        if not (self._episode and self.agents):
            raise RuntimeError("no episode is under way; call `reset`")
        if strangers := actions.keys() - self.agents:
            raise ValueError(f"no UAV is called {min(map(repr, strangers))}")
        rows = np.array([actions.get(name, (0, 0)) for name in self.agents])
        rewards = self._episode.decide(checked(rows, len(rows), self.slots))
        has_ended = dict.fromkeys(self.agents, self.run is not None)
        self.agents = [] if self.run else self.agents
        terminated = dict.fromkeys(has_ended, False)
        return self._observations(), rewards, terminated, has_ended, self._infos()

    def state(self) -> Observations:
        """Return the observations of all UAVs, a row each. It holds no truth either."""
        if not self._episode:
            raise RuntimeError("no episode is under way; call `reset`")
        return self._episode.observations.copy()

    def close(self) -> None:
        if self._episode and not self._episode.run:
            self._episode.recording.finish()
        self._episode, self.agents = None, []

    def _observations(self) -> dict[str, Observations]:
        return dict(zip(self.possible_agents, self.state(), strict=True))

    def _infos(self) -> dict[str, Info]:
        assert self._episode is not None
        return {name: {"time": self._episode.world.time} for name in self.possible_agents}


class FleetEnv(Env[Observations, ArrayLike]):
    """One policy decides for the whole fleet. It takes the arguments of `ParallelFleetEnv`.

    The observation has a row for each UAV, the action two numbers for each, end to end, and the
    reward is the sum of theirs.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self.fleet = fleet = ParallelFleetEnv(*args, **kwargs)
        self.observation_space = fleet.state_space
        self.action_space = MultiDiscrete(choices(fleet.slots) * len(fleet.possible_agents))

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Observations, Info]:
        super().reset(seed=seed)
        seed = int(self.np_random.integers(_SEEDS)) if seed is None else seed
        _, infos = self.fleet.reset(seed, options)
        return self.fleet.state(), infos.popitem()[1]

    def step(self, action: ArrayLike) -> tuple[Observations, float, bool, bool, Info]:
        fleet, names = self.fleet, self.fleet.possible_agents
        rows = checked(action, len(names), fleet.slots)
        _, rewards, _, _, infos = fleet.step(dict(zip(names, rows, strict=True)))
        return fleet.state(), sum(rewards.values()), False, not fleet.agents, infos.popitem()[1]

    def close(self) -> None:
        self.fleet.close()
