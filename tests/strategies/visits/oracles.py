"""Two ways to check the compiled label search: the same search in plain Python, and brute force."""

import heapq
import math
from copy import copy
from itertools import count

from tests.strategies.visits.edges import AIR, DOCKED


def brute_force(edges, visits):
    """Return the earliest landing with all `visits` done, from every sequence of nodes, or None.

    Only the clock ends a sequence: a deadline has passed, or a finished one has landed sooner.
    """
    stations = {edges.nearest_station(edges.root().place), *map(edges.station_for, visits)}
    best, stack = None, [edges.root()]
    while stack:
        label = stack.pop()
        deadlines = [edges.visits[k].deadline for k in visits if k not in label.visited]
        if label.time > min(deadlines, default=math.inf) or (best and label.time >= best.time):
            continue
        if label.kind == DOCKED and not deadlines:
            best = label
        else:
            stack += edges.successors(label, visits, sorted(stations))
    return best


class PlainSearch:
    """Martin's process on a network that can grow."""

    def __init__(self, edges):
        self.edges, root = edges, edges.root()
        self.visits, self.stations = [], [edges.nearest_station(root.place)]
        self.permanent, self.temporary, self.fronts = [], [], {}
        self._tickets = count()
        self._offer(root)

    def with_visit(self, number):
        """Return a search that also has this visit and its station, and has kept every label."""
        grown, station = copy(self), self.edges.station_for(number)
        added = [] if station in self.stations else [station]
        grown.visits, grown.stations = [*self.visits, number], [*self.stations, *added]
        grown.permanent = [label for label in self.permanent if not grown._is_hopeless(label)]
        grown.temporary, grown.fronts = list(self.temporary), dict(self.fronts)
        for label in grown.permanent:
            for new in self.edges.watches(label, number):
                grown._offer(new)
            for new in self.edges.landings(label, station) if added else ():
                grown._offer(new)
        return grown

    def earliest_landing(self):
        """Settle labels, the earliest first, until one has landed with every visit done."""
        while self.temporary:
            label = self.temporary[0][-1]
            is_alive = label in self.fronts[_node_of(label)]
            if is_alive and label.kind == DOCKED and len(label.visited) == len(self.visits):
                return label
            heapq.heappop(self.temporary)
            if is_alive and not self._is_hopeless(label):
                self.permanent.append(label)
                for new in self.edges.successors(label, self.visits, self.stations):
                    self._offer(new)
        return None

    def _offer(self, new):
        front = self.fronts.get(_node_of(new), [])
        if self._is_hopeless(new) or any(self._dominates(old, new) for old in front):
            return
        self.fronts[_node_of(new)] = [old for old in front if not self._dominates(new, old)] + [new]
        heapq.heappush(self.temporary, (new.time, -new.battery, next(self._tickets), new))

    def _dominates(self, one, other):
        if one.time > other.time or other.prompt:
            return False
        waiting = self.edges.uav.fly_drain * (other.time - one.time) if one.kind == AIR else 0.0
        return one.battery - waiting >= other.battery - 1e-12

    def _is_hopeless(self, label):
        speed = self.edges.uav.speed
        for number in self.visits:
            if number not in label.visited:
                visit = self.edges.visits[number]
                flight = math.dist(label.place, visit.course.at(visit.deadline)) / speed
                if label.time + flight > visit.deadline + 1e-6:
                    return True
        return False


def _node_of(label):
    return label.kind, label.node, label.visited


def plain_ima(edges, candidates, patience):
    """Add `candidates` one by one, and return those that fit, with the earliest landing."""
    search, landing = PlainSearch(edges), None
    for number in candidates:
        targets = {edges.visits[k].key.target for k in [*search.visits, number]}
        if patience > 0 and len(targets) <= edges.uav.max_targets:
            grown = search.with_visit(number)
            if found := grown.earliest_landing():
                search, landing = grown, found
            elif landing:
                patience -= 1
    return search.visits, landing
