import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.runs.scripts import Script

from lomoro.mission.faults import Health
from lomoro.model.alert import Alert
from lomoro.model.geometry import Course
from lomoro.model.mission_state import MissionState, Phase
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.web import feed
from lomoro.web.attention import Pulses
from lomoro.web.coming import next_watches
from lomoro.web.series import Line


def followed():
    script = Script()
    script.recording.follower = feed.Feed(script.recording.so_far())
    return script, script.recording.follower


def test_a_watch_beyond_the_end_of_a_sweep_is_said_to_come_later():
    near, far = (Watch(VisitKey(n, VisitKind.REVISIT), t - 8, t) for n, t in (("a", 20), ("b", 60)))
    path = Course((0, 60), ((0, 0), (900, 0)))
    sweep = Stop(StopKind.SWEEP, (900, 0), 0, 60, watches=(near, far), path=path)
    coming = next_watches([Route("uav_1", (sweep,))], 0)
    assert [(coming[n]["time"], coming[n]["or_later"]) for n in "ab"] == [(12, False), (52, True)]


def test_a_target_has_its_chance_of_being_late_and_the_uav_that_is_coming():
    script, fed = followed()

    def target_at(time):
        script.fly_to(time)
        return fed.news(-1)["targets"][0]

    assert target_at(19)["coming"] is None
    assert target_at(22)["coming"] == {"uav": "uav_1", "time": 25, "or_later": False}
    fed.note_state(MissionState(paused=True))
    assert target_at(23)["coming"] is None
    fed.note_state(MissionState())
    assert target_at(29)["coming"] is None
    late = target_at(115)
    assert (late["late_chance"], late["lost"], late["unwatched_for"]) == (0.6, True, 47)


def test_an_alert_is_acknowledged_once_until_it_says_something_new():
    script, fed = followed()

    def told(message, stands=True):
        script.recording.note_alert(Alert(1.0, "forecast", "van", message, stands))
        return [
            (each["id"], each["active"], each["acknowledged"]) for each in fed.news(0)["alerts"]
        ]

    assert told("will be 5 s late") == [(1, True, False)]
    fed.acknowledge([1, 99])
    assert told("will be 12.5 s late") == [(1, True, True)]
    assert told("cannot be reached") == [(2, True, False), (1, False, True)]
    assert told("is in time again", stands=False)[:2] == [(3, False, True), (2, False, False)]
    script.fly_to(124)
    assert [each["kind"] for each in fed.news(0)["alerts"][:2]] == ["miss", "unserved"]


def test_a_node_is_silent_after_two_seconds_once_the_mission_flies():
    _, fed = followed()
    wall = [0.0]
    fed.pulses = Pulses(lambda: wall[0])
    fed.pulses.hear([Health("the planner node"), Health("the display node", is_vital=False)])
    wall[0] = 2.1
    assert fed.news(0)["silent"] == []
    fed.note_state(MissionState(Phase.FLYING))
    assert [each["vital"] for each in fed.news(0)["silent"]] == [True, False]
    assert fed.news(0)["faults"] == ["the planner node is silent"]
    fed.pulses.hear([Health("the planner node")])
    wall[0] = 4.0
    assert fed.news(0)["faults"] == []


def test_the_feed_forgets_what_is_old_but_not_what_still_holds(monkeypatch):
    monkeypatch.setattr(feed, "HISTORY", 30.0)
    monkeypatch.setattr(feed, "_TIDY_EVERY", 5.0)
    script = Script()
    script.recording.follower = feed.Feed(script.recording.so_far())
    news = script.fly_to(130).recording.follower.news(known=50)
    assert news["since"] is None
    assert 95 <= news["start"] <= 100
    [target] = news["targets"]
    assert target["gaps"][-1] == (68, 130)
    assert [len(uav["state"]) for uav in news["uavs"]] == [1, 1]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.just(0.0) | st.floats(-5, 5), min_size=1, max_size=60), st.floats(0.01, 3))
def test_a_thinned_line_stays_within_its_tolerance(steps, tolerance):
    line, times, values = Line(tolerance), np.arange(len(steps)) * 0.25, np.cumsum(steps)
    for time, value in zip(times.tolist(), values.tolist(), strict=True):
        line.add(time, (value,))
    assert np.abs(np.interp(times, *np.transpose(line.since(0))) - values).max() <= tolerance + 1e-3


def test_a_steady_course_takes_few_rows():
    line = Line(0.1)
    for time in range(300):
        line.add(time, (min(max(time, 100), 200),))
    assert [time for time, _ in line.since(0)] == [0, 100, 200, 299]
