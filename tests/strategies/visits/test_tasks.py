"""Which visits a target needs."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from tests.sites import roads, scenario, target

from lomoro.model.visit import VisitKind
from lomoro.sim.world import World
from lomoro.strategies.visits.tasks.agenda import Agenda
from lomoro.strategies.visits.tasks.escort import EscortSchedule, Shift
from lomoro.strategies.visits.tasks.visits import VisitMaker
from lomoro.strategies.visits.tracker.tracker import LaneTracker


def maker_and_track(spec, **keys):
    site = scenario(targets=[spec], **keys)
    tracker = LaneTracker(site.mission)
    tracker.brief(World(site).frame.targets)
    return VisitMaker(site.mission, tracker), tracker.tracks["target_1"]


def visits(spec, **keys):
    maker, track = maker_and_track(spec, **keys)
    return [visit for visit in maker.visits(track, 0.0) if not visit.stand_in]


def test_a_pass_before_the_gap_runs_out_needs_no_revisit():
    [visit] = visits(target((-10, 0), speed=0.25))
    assert visit.key.kind is VisitKind.JUNCTION
    assert visit.deadline < 40.0 < visit.until


def test_the_junction_watch_lasts_longer_when_there_is_more_to_learn():
    [known], [unknown] = (visits(target(speed=s)) for s in (0.25, (0.25, 0.25001)))
    [noisy] = visits(target(speed=0.25), sensing={"noise": 0.3})
    assert known.until < unknown.until < noisy.until


def test_a_revisit_is_worthwhile_only_once_it_bridges_to_the_junction():
    revisit, junction = visits(target((-30, 0), speed=0.25, max_gap=80), duration=300)
    assert revisit.deadline == pytest.approx(80, abs=0.5)
    assert revisit.worthwhile + revisit.duration + 80 == pytest.approx(junction.deadline, abs=1.0)


def test_reacquiring_allows_a_watch_after_the_pass_while_the_footprint_covers_it():
    [visit] = visits(target(speed=0.25), rules={"junctions": "reacquire"})
    assert 40.0 + 5.0 < visit.deadline < 40.0 + 3.0 / 0.25


def test_an_escort_is_reserved_for_the_worst_branch():
    ladder = roads([(-40, 0), (0, 0), (1, 0), (40, 0)], [(0, 0), (0, 40)], [(1, 0), (1, -40)])
    shifts = visits(target(speed=0.25), map=ladder)
    assert {shift.key.kind for shift in shifts} == {VisitKind.ESCORT}
    assert shifts[0].deadline < 40.0
    assert 44.0 < shifts[-1].until < 45.5  # the 1 m road takes 4 s


def test_a_long_escort_is_cut_into_overlapping_shifts_that_a_battery_can_fly():
    ring = [(0, 0), (1, 0), (1, 1), (0, 0)]
    roundabout = roads(ring, [(-40, 0), (0, 0)], [(1, 0), (40, 0)], [(1, 1), (1, 40)])
    shifts = visits(target(speed=0.25), map=roundabout, uav={"battery": 5.0})
    assert len(shifts) > 1
    for before, after in pairwise(shifts):
        assert (after.continues, after.deadline < before.until) == (before.key, True)


def test_a_road_is_short_if_noise_would_leave_a_spare_too_little_notice():
    ladder = roads([(-40, 0), (0, 0), (5, 0), (40, 0)], [(0, 0), (0, 40)], [(5, 0), (5, -40)])
    keys = {"map": ladder, "planner": {"horizon": 30}}
    clear, noisy = (visits(target(), sensing={"noise": noise}, **keys)[0] for noise in (0, 0.3))
    assert (clear.key.kind, noisy.key.kind) == (VisitKind.JUNCTION, VisitKind.ESCORT)


def test_shifts_outlast_the_one_that_saw_the_pass_while_its_road_is_being_settled():
    schedule = EscortSchedule([Shift(serial=2, start=12.0, end=30.0, follows=True)])
    assert schedule.is_for(0, start=10.0, now=14.0, spare_by=40.0)
    assert not schedule.is_for(0, start=10.0, now=5.0, spare_by=40.0)


def test_a_shift_keeps_its_name_when_the_pass_comes_a_little_sooner():
    ladder = roads([(-40, 0), (0, 0), (1, 0), (40, 0)], [(0, 0), (0, 40)], [(1, 0), (1, -40)])
    maker, track = maker_and_track(target(speed=0.25), map=ladder)
    known = track.estimate

    def first_shift(metres_ahead):
        track.estimate = replace(known, along=known.along + metres_ahead)
        return maker.visits(track, 0.0)[0]

    planned, sooner, much_sooner = first_shift(0.0), first_shift(0.1), first_shift(2.0)
    assert planned.key == sooner.key != much_sooner.key
    assert sooner.deadline == pytest.approx(planned.deadline - 0.4)


def watch_of_a_noisy_pass(now):
    """Return a function that changes the estimate, and gives the watch's times as of `now`."""
    maker, track = maker_and_track(target(speed=0.25), sensing={"noise": 0.3})
    known = track.estimate

    def watch(spread, ahead=0.0):
        track.estimate = replace(known, along_variance=spread**2, along=known.along + ahead)
        [visit] = maker.visits(track, now)
        return visit.deadline, visit.until

    return watch


def test_a_noisy_detection_does_not_widen_a_near_watch_unless_it_refutes_it():
    watch = watch_of_a_noisy_pass(now=35.0)
    first = watch(0.1)
    assert watch(0.15) == pytest.approx(first)
    assert watch(0.1, ahead=2.0)[0] < first[0] - 6.0


def test_a_watch_comes_forward_with_its_bound_while_a_spare_could_still_make_it():
    watch = watch_of_a_noisy_pass(now=0.0)
    first, _ = watch(0.1)
    assert watch(0.15)[0] == pytest.approx(first - 3.5 * 0.05 / 0.25, abs=0.01)


def test_a_pass_of_unsure_time_is_waited_for_at_the_junction():
    [visit] = visits(target(speed=(0.2, 0.3)))
    assert visit.until - visit.deadline > 5.0
    assert visit.course.at(visit.deadline) == (0, 0)
    assert visit.blur(visit.until) == pytest.approx(0.3 * visit.duration)


def test_a_pass_too_unsure_to_wait_for_is_timed_by_a_look_while_a_spare_can_still_come():
    maker, track = maker_and_track(target((-18, 0), speed=(0.15, 0.25), max_gap=200))
    track.estimate = replace(track.estimate, speed=0.2, speed_variance=0.01**2)
    [look] = maker.visits(track, 0.0)
    assert (look.key.kind, look.precaution) == (VisitKind.REVISIT, True)
    assert look.deadline < track.estimate.pass_times[0] - 10.0
    assert any(visit.key.kind is not VisitKind.REVISIT for visit in maker.visits(track, 70.0))


def test_an_escort_whose_end_jitters_is_not_cut_into_slivers():
    schedule, rng = EscortSchedule(), np.random.default_rng(0)
    for end in 30.0 + np.linspace(0.0, 2.0, 60) + rng.normal(0.0, 0.1, 60):
        schedule.cover(0, start=10.0, end=end, longest=16.0)
        assert schedule.shifts[-1].end >= end - 0.05
    assert len(schedule.shifts) <= 4
    assert min(shift.end - shift.start for shift in schedule.shifts) >= 1.0


TWO_CROSSINGS = roads([(-20, 0), (0, 0), (6, 0), (20, 0)], [(0, 0), (0, 9)], [(6, 0), (6, 9)])


def agenda_of(site):
    tracker = LaneTracker(site.mission)
    tracker.brief(World(site).frame.targets)
    return Agenda(site.mission, tracker)


def wanted(agenda, now, lookahead=80.0):
    visits = {visit.key: visit for visit in agenda.tasks(now)}
    return [visit.key for visit in agenda.wanted(visits, {}, lambda _: lookahead, True, now)]


def near_and_far(spec, **keys):
    stations = [
        {"id": name, "position": place, "charge_rate": 0.4}
        for name, place in (("near", (0, 8)), ("far", (60, 60)))
    ]
    return agenda_of(scenario(uav={"battery": 40.0}, targets=[spec], stations=stations, **keys))


def visits_as_the_near_station_closes_and_opens(spec, **keys):
    agenda = near_and_far(spec, **keys)
    for closed in ((), ("near",), ()):
        agenda.note_closed(frozenset(closed))
        yield agenda.tasks(0.0)[0]


def test_a_road_is_short_while_the_station_beside_it_is_closed():
    visits = visits_as_the_near_station_closes_and_opens(target((-15, 0)), map=TWO_CROSSINGS)
    assert [visit.key.kind.value for visit in visits] == ["junction", "escort", "junction"]


def test_slack_is_for_a_spare_from_a_station_that_is_open():
    keys = {"rules": {"junctions": "free"}, "planner": {"redundancy": 1}, "duration": 300}
    spec = target((-30, 0), speed=0.1)
    before, closed, after = visits_as_the_near_station_closes_and_opens(spec, **keys)
    assert closed.slack > np.hypot(82, 60) / 3.0 > 2 * before.slack
    assert after == before


def test_plans_look_farther_ahead_while_spares_need_longer():
    agenda = near_and_far(target((-15, 0)))
    [visit] = agenda.tasks(0.0)
    assert wanted(agenda, 0.0, lookahead=visit.deadline - 5.0) == []
    agenda.note_closed(frozenset(["near"]))
    assert wanted(agenda, 0.0, lookahead=visit.deadline - 5.0) == [visit.key]


def far_escort(**uav):
    """Return the agenda for a target that needs an escort, 20 s of flight from the station."""
    home = {"id": "home", "position": (0, 60), "charge_rate": 0.4}
    keys = {"pad": (0, 60), "stations": [home], "map": TWO_CROSSINGS}
    return agenda_of(scenario(uav=uav, targets=[target((-15, 0), speed=0.3)], **keys))


def shift_times(agenda, now=0.0):
    return [(visit.deadline, visit.until) for visit in agenda.tasks(now) if not visit.stand_in]


def test_shifts_are_sized_for_the_drain_that_the_fleet_shows():
    agenda = far_escort()
    agenda.note_drain(1.4)
    assert len(shift_times(agenda)) > len(shift_times(far_escort()))
    assert shift_times(agenda) == shift_times(far_escort(hover_drain=0.28, cruise_drain=0.28))
