import json
import socket
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.runs.scripts import Script
from tests.scenario.samples import refusal

from lomoro.web import feed
from lomoro.web.address import Address
from lomoro.web.series import Line
from lomoro.web.server import LiveServer


@pytest.fixture(scope="module")
def served():
    script = Script()
    with closing(LiveServer("0")) as server:
        server.show(script.recording)
        yield script.fly_to(10), urlsplit(server.url)


def ask(url, path, method="GET", **headers):
    with closing(HTTPConnection(url.hostname, url.port, timeout=60)) as connection:
        connection.request(method, path, headers=headers)
        reply = connection.getresponse()
        return reply.status, reply.read()


@pytest.mark.parametrize(
    ("path", "options", "status"),
    [
        ("/", {}, 200),
        ("/news?known=5", {"Host": "localhost:9"}, 200),
        ("/", {"Host": "rebound.example"}, 403),
        ("/news", {"Host": "127.0.0.1.rebound.example"}, 403),
        ("/news", {"Host": ""}, 403),
        ("/news", {"method": "POST"}, 501),
        ("/news?known=nan", {}, 400),
        ("/../summary.json", {}, 404),
    ],
)
def test_it_only_shows_and_only_under_its_own_name(served, path, options, status):
    _, url = served
    assert url.hostname == "127.0.0.1"
    assert ask(url, path, **options)[0] == status


def test_browsers_that_hang_hold_up_neither_the_mission_nor_each_other(served):
    script, url = served
    with ExitStack() as stack:
        for words in b"", b"GET /news HT", b"GET / HTTP/1.0\r\nHost: localhost\r\n\r\n":
            stack.enter_context(socket.create_connection((url.hostname, url.port))).sendall(words)
        script.fly_to(20)
        assert json.loads(ask(url, "/news")[1])["duration"] == 20


def test_a_port_that_is_taken_is_refused(served):
    assert "cannot listen on 127.0.0.1" in refusal(LiveServer, str(served[1].port))


@pytest.mark.parametrize("text", ["70000", "a:b", "http://a:1", "[::1", "me@host", "²"])
def test_a_malformed_address_is_refused(text):
    assert "write PORT, HOST or HOST:PORT" in refusal(Address.parse, text)


def test_on_a_network_it_answers_to_numbers_and_to_its_own_names():
    address = Address.parse("0.0.0.0:8800")
    names = ["192.0.2.7:8800", "[2001:db8::1]:8800", socket.gethostname(), "rebound.example"]
    assert list(map(address.answers_to, names)) == [True, True, True, False]
    assert not Address().answers_to("192.0.2.7:8800")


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
