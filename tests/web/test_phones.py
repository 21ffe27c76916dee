"""Reports as phone apps really send them, to the real listener on loopback."""

import json
from contextlib import closing
from http.client import HTTPConnection
from types import SimpleNamespace as Fields

import pytest
from tests.web import phones as apps

from lomoro.errors import InputError
from lomoro.mission.fixes import Fix, FixGate
from lomoro.mission.target_list import TargetList
from lomoro.model.orders import AddTarget, Terms
from lomoro.model.target import TargetReport
from lomoro.web.guards import RateLimit
from lomoro.web.hosting import Host
from lomoro.web.phones import SECRET_VARIABLE, phones_app, phones_secret, phones_socket

SECRET, START = "0123456789abcdefgh", 1_767_268_800  # noon on 1 January 2026, UTC
NOW = START + 1000
HERE = "id=ann&lat=47.5&lon=8.25"


def gate():
    def place(latitude, longitude):
        if abs(latitude - 47) > 1:
            raise InputError("it is off the map")
        return longitude, latitude

    return FixGate(lambda: frozenset({"ann", "Zoë 2", "12345678"}), place)


class Listener:
    def __init__(self):
        socket, limit = phones_socket("127.0.0.1:0"), RateLimit(1, 1000, clock=lambda: 0.0)
        self.port, self.limit = socket.getsockname()[1], limit
        self.begin()
        app = phones_app(SECRET, self.gate.check_known, self.take, self.warn, limit)
        self.close = Host(app, socket).close

    def begin(self):
        self.gate, self.reports, self.warnings = gate(), [], []

    def take(self, fix):
        self.reports += filter(None, [self.gate.admit(fix, NOW, START)])

    def warn(self, _, warning):
        self.warnings.append(warning)

    def send(self, request, path=f"/{SECRET}"):
        return apps.send(self.port, path, request)


@pytest.fixture(scope="module")
def running():
    with closing(Listener()) as listener:
        yield listener


@pytest.fixture
def listener(running):
    running.begin()
    return running


@pytest.mark.parametrize("app", apps.APPS, ids=lambda app: app.__name__)
@pytest.mark.parametrize("name", ["ann", "Zoë 2", "12345678"])
def test_each_apps_report_is_read(listener, app, name):
    assert listener.send(app(name, NOW - 3, 47.5, 8.25, 15.1)) == (200, "ok")
    assert listener.reports == [TargetReport(name, 997.0, (8.25, 47.5), pytest.approx(10))]
    assert listener.warnings == []


@pytest.mark.parametrize(
    ("query", "time"),
    [
        (HERE, 1000),
        (f"{HERE}&timestamp=0&accuracy=-1&hdop=0.9", 1000),
        (f"{HERE}&timestamp={NOW + 4}&accuracy=", 1000),
        (f"{HERE}&timestamp=2026-01-01T14:10:00.5+02:00", 600.5),
        (f"{HERE}&timestamp=2026-01-01T14:10:00%2B0200", 600),
        (f"{HERE}&timestamp=2026-01-01%2012:10:00", 600),
        ("deviceid=ann&location=47.5,8.25&valid=true", 1000),
        ("id=ann+&lat=47,5&lon=8,25", 1000),
    ],
)
def test_the_protocols_other_spellings_are_read(listener, query, time):
    assert listener.send(apps.Request("GET", query), f"/{SECRET}/") == (200, "ok")
    assert listener.reports == [TargetReport("ann", time, (8.25, 47.5), None)]


def test_a_backlog_is_taken_in_any_order_and_only_once(listener):
    for age in 5, 400, 5, 90, 400:
        assert listener.send(apps.traccar_10("ann", NOW - age, 47.5, 8.25, 9))[0] == 200
    assert [report.time for report in listener.reports] == [995, 600, 910]
    single = json.loads(apps.traccar_9("ann", NOW - 1, 47.5, 8.25, 9).body)
    batch = single | {"location": [single["location"], {"timestamp": "2026-01-01T12:16:40Z"}]}
    assert listener.send(apps.Request("POST", "", json.dumps(batch)))[0] == 200
    assert listener.reports[3].time == 999


@pytest.mark.parametrize(
    ("query", "why"),
    [
        ("id=ann&lat=0.0&lon=0.0", "no position"),
        (f"id=ann&timestamp={NOW}&batt=80", "no position"),
        (f"{HERE}&valid=false", "no position"),
        (f"{HERE}&accuracy=2000", "only good to 1325 m"),
        (f"{HERE}&timestamp={NOW - 3600}", "3,600 s old"),
        (f"{HERE}&timestamp={NOW + 3600}", "3,600 s ahead"),
        ("id=ann&lat=51.5&lon=0", "off the map"),
    ],
)
def test_a_report_of_no_use_is_acknowledged_so_that_the_app_goes_on(listener, query, why):
    status, reply = listener.send(apps.Request("POST", query))
    assert (status, listener.reports, listener.warnings) == (200, [], [reply])
    assert why in reply


@pytest.mark.parametrize(
    ("query", "body", "status", "why"),
    [
        ("id=anne&lat=47.5&lon=8.25", "", 404, "did you mean `ann`?"),
        (f"id={SECRET}&lat=47.5&lon=8.25", "", 404, "is called `SECRET`"),
        ("lat=47.5&lon=8.25", "", 400, "no `id`"),
        ("id=ann&lat=47.5", "", 400, "lon: nothing is no number"),
        ("id=ann&lat=nan&lon=8", "", 400, "lat: `nan`"),
        ("id=ann&lat=91&lon=8", "", 400, "within ±90"),
        ("id=ann&lat=%7B0%7D&lon=%0A", "", 400, "lat: `{0}`"),
        (f"{HERE}&timestamp=yesterday", "", 400, "is no time"),
        ("", b"\xff\xfe\x00", 400, "no `id`"),
        ("", '{"device_id": "ann", "location": ', 400, "Invalid JSON"),
        ("", '{"device_id": "ann"}', 400, "location: Field required"),
        ("", '{"location": {"coords": {"latitude": []}}}', 400, "location.coords.latitude"),
        pytest.param("", '{"a":' + "[" * 9000, 400, "Invalid JSON", id="deep"),
        pytest.param(HERE, "x" * 17_000, 413, "over 16,384 bytes", id="long body"),
        pytest.param(f"{HERE}&x={'x' * 17_000}", "", 413, "over 16,384 bytes", id="long address"),
    ],
)
def test_a_malformed_report_is_refused_with_its_cause(listener, query, body, status, why):
    answer = listener.send(apps.Request("POST", query, body))
    assert (answer[0], listener.reports) == (status, [])
    assert why in answer[1]
    assert listener.warnings == [f"refused a phone's report: {answer[1]}"]


@pytest.mark.parametrize("path", ["/", f"/{SECRET[:-1]}", f"/{SECRET}x", "/%C3%A9"])
def test_nothing_is_taken_or_told_without_the_secret(listener, path):
    status, reply = listener.send(apps.Request("GET", HERE), path)
    assert (status, listener.reports) == (403, [])
    assert SECRET[:-1] not in reply + listener.warnings[0]


def test_one_phone_that_floods_keeps_no_other_out():
    with closing(Listener()) as listener:
        while listener.limit.allows("ann"):
            pass
        assert listener.send(apps.Request("GET", HERE))[0] == 429
        assert listener.send(apps.osmand("12345678", NOW, 47.5, 8.25, 5))[0] == 200
    with pytest.raises(ConnectionRefusedError):
        HTTPConnection("127.0.0.1", listener.port).connect()


@pytest.mark.parametrize("secret", ["", "short", "with spaces and / in it"])
def test_the_listener_needs_a_good_secret(monkeypatch, secret):
    monkeypatch.setenv(SECRET_VARIABLE, secret)
    with pytest.raises(InputError, match=f"set {SECRET_VARIABLE} to 16 or more"):
        phones_secret()


def test_a_port_that_is_taken_is_named(running):
    with pytest.raises(InputError, match=f"^phones: cannot listen on 127.0.0.1:{running.port}"):
        phones_socket(str(running.port))


def nav_sat_fix(status=0, stamp=NOW - 2, kind=2, degrees=(47.5, 8.25)):
    return Fields(
        header=Fields(stamp=Fields(sec=stamp, nanosec=0)),
        status=Fields(status=status),
        latitude=degrees[0],
        longitude=degrees[1],
        position_covariance=[16, 0, 0, 0, 34, 0, 0, 0, 900],
        position_covariance_type=kind,
    )


@pytest.mark.parametrize(
    ("changes", "time", "noise"),
    [({}, 998, 5), ({"status": -2, "kind": 0}, 998, None), ({"stamp": 0}, 1000, 5)],
)
def test_a_receivers_fix_has_its_stamp_and_its_level_noise(changes, time, noise):
    fix = Fix.of_receiver("ann", nav_sat_fix(**changes))
    assert gate().admit(fix, NOW, START) == TargetReport("ann", time, (8.25, 47.5), noise)


@pytest.mark.parametrize(
    "changes", [{"status": -1}, {"degrees": (float("nan"),) * 2}, {"degrees": (0, 0)}]
)
def test_a_receiver_with_no_fix_reports_nothing(changes):
    with pytest.raises(InputError, match="no position"):
        gate().admit(Fix.of_receiver("ann", nav_sat_fix(**changes)), NOW, START)


def test_the_phone_of_a_target_that_has_left_is_neither_heard_nor_complained_of():
    names = {"ann"}
    one = FixGate(lambda: frozenset(names), lambda *degrees: degrees)
    assert one.admit(Fix("ann", NOW - 1, (47.5, 8.25)), NOW, START)
    names.clear()
    assert one.admit(Fix("ann", NOW, (47.5, 8.25)), NOW, START) is None


def test_a_late_first_report_raises_a_search_for_a_named_target_and_no_other():
    targets = TargetList(awaited={"elk": AddTarget("elk", None)})

    def order_for(name, time):
        return targets.order_for(TargetReport(name, time, (5, 5)), (0, 0), Terms(), 1000)

    assert (order_for("elk", 998).age, order_for("elk", 880).age) == (0, 120)
    for name, time in ("stranger", 880), ("elk", 100), ("elk", 1100):
        with pytest.raises(InputError, match=r"s (old|ahead)"):
            order_for(name, time)


def test_a_fast_receiver_is_thinned():
    one = gate()
    fixes = (Fix("ann", NOW - 5 + tenth / 10, (47.5, 8.25)) for tenth in range(50))
    assert sum(bool(one.admit(fix, NOW, START)) for fix in fixes) == 10


def test_before_the_start_only_the_latest_fresh_fix_counts_and_after_it_none_from_before():
    one = gate()
    told = [one.admit(Fix("ann", NOW - age, (47.5, 8.25)), NOW, 0) for age in (60, 2, 5, 1)]
    assert [report and report.time for report in told] == [None, 0, None, 0]
    assert one.admit(Fix("ann", NOW - 30, (47.5, 8.25)), NOW, NOW - 20) is None
