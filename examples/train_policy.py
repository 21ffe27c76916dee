"""Train one policy for every UAV with Stable-Baselines3's PPO, and compare it with its rivals.

pip install stable-baselines3
python examples/train_policy.py
PYTHONPATH=examples lomoro run town --planner train_policy:Trained
"""

import argparse
from statistics import fmean

import numpy as np
import torch
from gymnasium.spaces import Discrete
from stable_baselines3 import PPO
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.vec_env import VecEnv
from torch import nn

import lomoro
from lomoro.learning import ParallelFleetEnv, PolicyPlanner, actions, observations

WEIGHTS, PERIOD, SLOTS = "policy.zip", 5.0, 9
OWN, TARGET = len(observations.OWN), len(observations.TARGET)
# Unlike the recorded tracks of `town`, these are drawn anew for each seed.
MISSION = {
    "duration": 600,
    "controller": "kinematic",
    "targets": [
        {"count": 8, "speed": [0, 1.8], "max_gap": 180},
        {"count": 1, "speed": [0, 8.3], "max_gap": 180},
    ],
}
HELD_OUT = (1001, 1002, 1003)


class Trained(PolicyPlanner):
    period, slots, files = PERIOD, SLOTS, (WEIGHTS,)

    def __init__(self, mission):
        super().__init__(mission)
        self.model = PPO.load(WEIGHTS, device="cpu")

    def act(self, observations):
        return [(fly, 0) for fly in self.model.predict(observations, deterministic=True)[0]]


class Random(PolicyPlanner):
    period, slots = PERIOD, SLOTS

    def __init__(self, mission):
        super().__init__(mission)
        self.rng = np.random.default_rng(0)

    def act(self, observations):
        return self.rng.integers(actions.choices(SLOTS), size=(len(observations), 2))


class Scorer(nn.Module):
    """One small network scores each target in turn, so what it learns of one holds for all."""

    def __init__(self):
        super().__init__()
        self.latent_dim_pi, self.latent_dim_vf = actions.SEEK + SLOTS, 32
        self.seek, self.other = nn.Linear(TARGET, 1), nn.Linear(OWN, actions.SEEK)
        self.worth = nn.Sequential(nn.Linear(OWN + TARGET, 32), nn.Tanh())

    def forward(self, rows):
        return self.forward_actor(rows), self.forward_critic(rows)

    def forward_actor(self, rows):
        own, targets = split(rows)
        return torch.cat([self.other(own), self.seek(targets)[..., 0]], 1)

    def forward_critic(self, rows):
        own, targets = split(rows)
        return self.worth(torch.cat([own[:, None].expand(-1, SLOTS, -1), targets], 2)).mean(1)


def split(rows):
    return rows[:, :OWN], rows[:, OWN : OWN + SLOTS * TARGET].reshape(-1, SLOTS, TARGET)


class ScoringPolicy(ActorCriticPolicy):
    def _build_mlp_extractor(self):
        self.mlp_extractor = Scorer()

    def _build(self, lr_schedule):
        super()._build(lr_schedule)
        self.action_net = nn.Identity()  # the scores are the logits


class EachUav(VecEnv):
    """Shows every UAV to Stable-Baselines3 as an environment of its own. `town` has no gimbal."""

    def __init__(self, fleet):
        self.fleet, self.names = fleet, fleet.possible_agents
        space = fleet.observation_space(self.names[0])
        super().__init__(len(self.names), space, Discrete(actions.SEEK + SLOTS))

    def reset(self):
        self.fleet.reset(seed=self._seeds[0])
        return self.fleet.state()

    def step_async(self, flights):
        self.orders = {name: (fly, 0) for name, fly in zip(self.names, flights, strict=True)}

    def step_wait(self):
        rewards, rows = self.fleet.step(self.orders)[1], self.fleet.state()
        infos, run = [{} for _ in rows], self.fleet.run
        if run:
            print(f"  {len(run.misses)} misses, {run.active_uavs:.1f} active UAVs", flush=True)
            infos = [{"terminal_observation": row, "TimeLimit.truncated": True} for row in rows]
            self.fleet.reset()
        ended = np.full(len(rows), run is not None)
        return self.fleet.state(), np.array([*rewards.values()], np.float32), ended, infos

    def get_attr(self, name, indices=None):
        return [getattr(self.fleet, name)] * self.num_envs

    def close(self):
        self.fleet.close()

    set_attr = env_method = env_is_wrapped = None  # PPO needs none of them


def train(episodes):
    # Pilots keep UAVs apart whatever the policy does, and that is half of the cost of a step.
    changes = MISSION | {"rules.separation": 0}
    fleet = ParallelFleetEnv("town", changes, period=PERIOD, slots=SLOTS)
    settings = {"n_steps": 30, "batch_size": 120, "gamma": 0.85, "learning_rate": 0.01}
    options = {"policy_kwargs": {"ortho_init": False}, "device": "cpu", "seed": 0}
    model = PPO(ScoringPolicy, EachUav(fleet), **settings, **options)
    model.learn(episodes * len(fleet.possible_agents) * MISSION["duration"] / PERIOD)
    model.save(WEIGHTS)


def compare(planners):
    scenario = lomoro.load_scenario("town", MISSION)
    for planner in planners:
        runs = [lomoro.simulate(scenario, planner=planner, seed=seed) for seed in HELD_OUT]
        misses, active = [len(run.misses) for run in runs], [run.active_uavs for run in runs]
        print(f"{planner}: misses {misses}, {fmean(active):.1f} active UAVs", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--episodes", type=int, default=8)
    torch.set_num_threads(1)
    train(parser.parse_args().episodes)
    compare(["__main__:Trained", "__main__:Random", "patrol"])
