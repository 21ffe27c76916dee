"""The schedule: which UAV looks for which targets next, and how likely each watch is to be late."""

import math
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lomoro.kernels.records import Floats, Table
from lomoro.model.mission import Mission
from lomoro.strategies.patrol.kinds import Kinds
from lomoro.strategies.patrol.planner.corners import corner_tables
from lomoro.strategies.patrol.planner.kernels.detours import find_detours
from lomoro.strategies.patrol.planner.kernels.schedule import improve_schedule, judge_schedule
from lomoro.strategies.patrol.planner.kernels.tables import FLIER, NEED, VISIT, ScheduleTables
from lomoro.strategies.patrol.planner.pacing import Offer
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.planner.rounds import add_round_detours
from lomoro.strategies.patrol.tasks.outlook import Outlook
from lomoro.strategies.patrol.tuning import TUNING

# For each of `planner.iterations`. A take-off is only ordered after ten times as many.
_TRIES = 0.05


@dataclass(frozen=True)
class Schedule:
    orders: dict[PatrolUav, list[int]]
    """The rows of the targets that each UAV visits, in order. It leaves out the UAVs with none."""
    needed: frozenset[PatrolUav]
    """Those that must go on working, or start now. The others' work can wait."""
    chances: Floats
    """By target: that its next watch is late."""
    found: Floats
    """By target: the seconds until it is expected to be found."""


class Scheduler:
    """Each schedule starts from the last, so UAVs keep their targets unless a change gains."""

    def __init__(self, mission: Mission, kinds: Kinds, always_escorts: bool) -> None:
        self._mission, self._kinds, self._always_escorts = mission, kinds, always_escorts
        self._corner_tables = corner_tables(mission.fence)
        self._orders: dict[str, list[str]] = {}
        self._rng = np.random.default_rng(0)

    def solve(self, problem: PatrolProblem, offers: Sequence[Offer], leads: Floats) -> Schedule:
        """`leads` are the seconds by which each target's visits must come early."""
        offers = sorted(offers, key=self._group)
        t, iterations = self._tables(problem, offers), self._mission.planner.iterations
        t.needs["lead"] = leads
        improve_schedule(t, round(_TRIES * iterations))
        schedule = self._judged(problem, offers, t)
        launches = any(not uav.is_at_work for uav in schedule.needed)
        if launches and time.monotonic() < problem.stop_by:
            t.needs["lead"] = leads
            improve_schedule(t, iterations // 2)
            schedule = self._judged(problem, offers, t)
        names = problem.outlook.names
        self._orders = {u.name: [names[k] for k in rows] for u, rows in schedule.orders.items()}
        return schedule

    def _group(self, offer: Offer) -> tuple[str, int, str, float]:
        """Parked UAVs that are alike share one, so that only the first of them is tried."""
        uav = offer.uav
        return (
            "" if uav.parked else uav.name,
            self._kinds.number_of[uav.name],
            uav.station,
            offer.wait,
        )

    def _judged(self, problem: PatrolProblem, offers: list[Offer], t: ScheduleTables) -> Schedule:
        """A UAV is needed if it would cost more than it saves to have it start later.

        For a spare, later is the replan after next. For a UAV at work, it is after a trip home.
        """
        delays = np.full(len(offers), 2 * self._kinds.step)
        for number, offer in enumerate(offers):
            if offer.uav.is_at_work and t.uavs["count"][number]:
                kind, row = offer.uav.envelope, t.orders[number, 0]
                direct = math.dist(offer.uav.position, t.tasks[["x", "y"]][row].item()) / kind.speed
                detour = offer.home + t.services["home"][t.uavs["kind"][number], row] - direct
                delays[number] += max(detour, 0.0) + kind.landing_time + kind.takeoff_time
        losses, (chances, found) = np.zeros(len(offers)), np.zeros((2, len(t.tasks)))
        judge_schedule(t, delays, losses, chances, found)
        orders, needed = {}, set()
        for number, (offer, count) in enumerate(zip(offers, t.uavs["count"].tolist(), strict=True)):
            if count:
                orders[offer.uav] = t.orders[number, :count].tolist()
                first, delay = orders[offer.uav][0], delays[number]
                # An escort must be there before the reports of its target end.
                is_escort = t.always_escorts and not t.tasks["is_place"][first]
                is_due = is_escort and found[first] + delay > t.tasks["reported"][first]
                if not offer.wait and (is_due or losses[number] > t.flight_price * delay):
                    needed.add(offer.uav)
        return Schedule(orders, frozenset(needed), _stated(chances, found, problem.outlook), found)

    def _tables(self, problem: PatrolProblem, offers: list[Offer]) -> ScheduleTables:
        outlook, rows = problem.outlook, {name: k for k, name in enumerate(problem.outlook.names)}
        uavs, orders = np.zeros(len(offers), FLIER), np.zeros((len(offers), len(rows)), np.int64)
        groups: dict[object, int] = {}
        # A visit that has been made would hold up those after it, until its target opens again.
        is_made = (outlook.tasks["opens"] > 0) & (outlook.tasks["age"] < 2 * self._kinds.step)
        for number, offer in enumerate(offers):
            uav, kind = offer.uav, self._kinds.of(offer.uav.name)
            order = [rows[name] for name in self._orders.get(uav.name, ()) if name in rows]
            order = [row for row in order if not is_made[row]]
            orders[number, : len(order)] = order
            # Of two UAVs at work, the one with less charge is the first to be sent home.
            price = TUNING.staying_price if uav.is_at_work else 1.0
            price *= outlook.accepted * (1.1 - 0.1 * uav.battery / uav.envelope.capacity)
            uavs[number] = (
                *(*uav.position, *uav.velocity, kind.speed, kind.acceleration),
                *(min(offer.wait, 1e6) + uav.delay, min(offer.wait + offer.flight, 1e9), price),
                self._kinds.number_of[uav.name],
                groups.setdefault(self._group(offer), len(groups)),
                len(order),
            )
        needs = np.zeros(len(rows), NEED)
        needs["most"] = np.where(outlook.tasks["is_sought"], TUNING.search_party, TUNING.searchers)
        usual, gaps = self._kinds.usual, Counter(outlook.tasks["max_gap"].tolist() or [1.0])
        return ScheduleTables(
            uavs=uavs,
            tasks=outlook.tasks,
            services=outlook.services,
            curves=outlook.curves,
            needs=needs,
            orders=orders,
            visits=np.zeros((len(rows), TUNING.search_party), VISIT),
            detours=self._detours(outlook.tasks, uavs),
            saved_orders=orders.copy(),
            saved_counts=np.zeros(len(offers), np.int64),
            removed=np.zeros(len(rows) + 1, np.int64),
            rng=self._rng.integers(2**62, size=1),
            helpers=outlook.helpers,
            usual_kind=outlook.usual_kind,
            flight_price=TUNING.staying_price * outlook.accepted / gaps.most_common()[0][0],
            overlap=2 * self._kinds.step + 2 * usual.speed / usual.acceleration,
            always_escorts=self._always_escorts or not outlook.has_names,
        )

    def _detours(self, tasks: Table, uavs: Table) -> Floats:
        fence, detours = self._mission.fence, np.zeros((len(tasks) + len(uavs), len(tasks)))
        if fence:
            places = np.column_stack([np.append(tasks[axis], uavs[axis]) for axis in "xy"])
            find_detours(fence.wall_tree, *self._corner_tables, places, detours)
        add_round_detours(tasks, detours)
        return detours


def _stated(chances: Floats, found: Floats, outlook: Outlook) -> Floats:
    """Return the chances, allowing for later schedules.

    A visit may be put off, so no target's chance is lower than the record of those like it. One
    that has no visit may yet get one, or be seen in passing, so it is halfway to that record.
    """
    recorded = np.maximum(outlook.late_shares, outlook.tasks["already_late"])
    return np.where(np.isinf(found), (chances + recorded) / 2, chances).clip(recorded, 1.0)
