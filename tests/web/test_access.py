"""Only the operator can command, and nothing that is refused touches the mission."""

import socket
import ssl
from contextlib import ExitStack, closing, contextmanager
from unittest.mock import ANY

import pytest
import trustme
from tests.scenario.samples import refusal
from tests.sites import scenario
from tests.web.client import Client

from lomoro.sim.loop import Simulation
from lomoro.web import access, app
from lomoro.web.address import Address
from lomoro.web.guards import RateLimit
from lomoro.web.hosting import MOST_CONNECTIONS
from lomoro.web.server import LiveServer
from lomoro.web.settings import WebSettings


class Served:
    def __init__(self, server, folder=None, tls=None):
        self.server, self.mission = server, Simulation(scenario(controller="kinematic"), folder)
        self.feed = server.show(self.mission.recording)
        self.mission.step()
        links = server.settings.operator_link, server.settings.watcher_link, server.url
        self.operator, self.watcher, self.stranger = (Client(x, self.attend, tls) for x in links)

    def attend(self):
        self.server.inbox.carry_out(self.mission.order)

    @contextmanager
    def unharmed(self):
        desk = self.mission.world.desk
        before = desk.state, desk.targets.present, desk.conditions.current
        yield
        self.attend()
        self.mission.step()
        assert (desk.state, desk.targets.present, desk.conditions.current) == before
        assert self.feed.news(-1)["duration"] == round(self.mission.world.time, 3)


@pytest.fixture(scope="module")
def served():
    with closing(LiveServer(WebSettings("0"))) as server:
        yield Served(server)


@contextmanager
def another(folder=None, tls=None, **settings):
    with closing(LiveServer(WebSettings(**{"address": "0"} | settings))) as server:
        yield Served(server, folder, tls)


@pytest.mark.parametrize(
    ("who", "headers", "status"),
    [
        ("stranger", {}, 401),
        ("stranger", {"Authorization": "Bearer " + "0" * 32}, 401),
        ("stranger", {"Authorization": "Bearer é"}, 401),
        ("watcher", {}, 403),
        ("operator", {"Origin": "https://elsewhere.example"}, 403),
        ("operator", {"Origin": "http://127.0.0.1:1"}, 403),
        ("operator", {"Origin": "null"}, 403),
        ("operator", {"Sec-Fetch-Site": "same-site"}, 403),
        ("operator", {"Host": "rebound.example", "Origin": "http://rebound.example"}, 403),
    ],
)
def test_an_order_is_refused_unless_it_is_the_operators_own(served, who, headers, status):
    client = getattr(served, who)
    with served.unharmed():
        got, answer = client.order("end_mission", headers=headers)
        assert client.ask("/acknowledgements", {"alerts": [1]}, **headers)[0] == status
    assert (got, answer["done"], bool(answer["message"])) == (status, False, True)


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/", {}, 200),
        ("/", {"Sec-Fetch-Site": "cross-site"}, 200),  # a link in a message
        ("/news?known=5", {"Host": "localhost:9"}, 200),  # through a tunnel
        ("/news", {"Sec-Fetch-Site": "cross-site"}, 403),
        ("/setup", {"Origin": "https://elsewhere.example"}, 403),
        ("/", {"Host": "rebound.example"}, 403),
        ("/news", {"Host": "127.0.0.1.rebound.example"}, 403),
        ("/news", {"Host": ""}, 403),
        ("/news?known=nan", {}, 400),
        ("/orders", {}, 405),
        ("/../summary.json", {}, 404),
        ("/map/guess/0/0/0.png", {}, 404),
    ],
)
def test_on_loopback_only_its_own_page_watches_with_no_secret(served, path, headers, status):
    assert served.stranger.ask(path, **headers)[0] == status


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ("{", 400, "invalid JSON"),
        ("[" * 5000, 400, "invalid JSON"),
        ('{"id": "a", "order": {"kind": "ground_uav", "uav": "\\ud800"}}', 400, "invalid JSON"),
        ({"order": {"kind": "end_mission"}}, 400, "id: field required"),
        ({"id": "a", "order": {"kind": "pase"}}, 400, "did you mean `pause`"),
        ({"id": "a", "order": {"kind": "pause", "of": True}}, 400, "of: there is no such field"),
        ({"id": "a", "order": {"kind": "ground_uav", "uav": "\0"}}, 400, "null character"),
        ('{"id":"a","order":{"kind":"add_target","target":"","position":[NaN,0]}}', 400, "finite"),
        (
            {"id": "b", "order": {"kind": "add_target", "position": [9e5, 0]}},
            422,
            "off",
        ),
        ({"id": "c", "order": {"kind": "ground_uav", "uav": "x" * app.MOST_BYTES}}, 413, "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_request_that_cannot_be_meant_is_told_why(served, body, status, words):
    with served.unharmed():
        got, answer = served.operator.ask("/orders", body)
    assert (got, words in answer["message"]) == (status, True)


def test_past_its_rate_a_client_is_refused_and_others_are_not(monkeypatch):
    monkeypatch.setattr(access, "REQUESTS", (0, 4))
    monkeypatch.setattr(access, "ORDERS", (0, 1))
    with another() as served:
        assert [served.stranger.order("pause")[0] for _ in range(5)] == [401] * 4 + [429]
        assert served.operator.order("pause")[0] == 200
        with served.unharmed():
            assert served.operator.order("pause", on=False)[0] == 429
        assert served.operator.news()["state"]["paused"]


def test_an_allowance_refills_up_to_its_burst():
    wall = [0.0]
    limit = RateLimit(2, 3, lambda: wall[0])
    for wall[0], allowed in (0, 3), (1, 2), (100, 3):
        assert sum(limit.allows("page") for _ in range(9)) == allowed


def test_an_order_that_is_sent_again_gets_its_first_answer_and_no_secret_is_kept(tmp_path):
    with another(tmp_path) as served:
        fields = {"target": "", "position": [20, 0]}
        first, again = (served.operator.order("add_target", "click", **fields) for _ in range(2))
        assert first == again == (200, first[1] | {"done": True, "subject": "target_2"})
        assert served.operator.order("pause", "click")[1]["reason"] == "duplicate"
        assert list(served.mission.world.desk.targets.present) == ["target_1", "target_2"]
        assert [each["source"] for each in served.feed.news(0)["orders"]] == ["page"]
        served.mission.recording.finish()
        assert served.operator.order("pause") == (503, ANY)
    written = "".join(file.read_text() for file in tmp_path.iterdir())
    assert "page,add_target,target_2,1" in written
    assert not [each for each in (served.operator, served.watcher) if each.secret in written]
    assert served.operator.secret not in repr(served.server.settings)


def test_an_order_that_the_mission_does_not_take_in_time_never_takes_effect(served, monkeypatch):
    monkeypatch.setattr(app, "PATIENCE", 0.05)
    with served.unharmed():
        status, answer = Client(served.server.settings.operator_link).order("recall")
    assert (status, answer["reason"]) == (503, "unavailable")


def test_browsers_that_hang_hold_up_neither_the_mission_nor_the_operator(served):
    half_said = b"", b"GET /news HT", b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with ExitStack() as stack, served.unharmed():
        address = "127.0.0.1", served.operator.url.port
        first = stack.enter_context(socket.create_connection(address, timeout=60))
        for number in range(MOST_CONNECTIONS):
            stack.enter_context(socket.create_connection(address)).sendall(half_said[number % 3])
        assert served.operator.order("open_station", station="home")[0] == 200
        assert first.recv(1) == b""


def test_a_frozen_browser_does_not_keep_the_server_from_closing(capfd):
    with socket.socket() as frozen, another() as served:
        frozen.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        frozen.connect(("127.0.0.1", served.operator.url.port))
        frozen.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n" * 100)
        assert frozen.recv(12) == b"HTTP/1.1 200"
        assert served.operator.order("pause")[0] == 200
    assert capfd.readouterr().err == ""


def test_on_a_network_watching_needs_a_secret_too(monkeypatch):
    monkeypatch.setattr(Address, "is_loopback", False)  # so that the test opens no port to one
    with another() as served:
        clients = served.stranger, served.watcher, served.operator
        for path in "/news", "/setup":
            assert [each.ask(path)[0] for each in clients] == [401, 200, 200]
        assert [each.ask("/setup")[1]["role"] for each in clients[1:]] == ["watcher", "operator"]
        assert "use TLS" in served.server.settings.invitation()


def test_on_a_network_it_answers_to_numbers_and_to_its_own_names():
    address = Address.parse("0.0.0.0:8800")
    names = ["192.0.2.7:8800", "[2001:db8::1]:8800", socket.gethostname(), "rebound.example"]
    assert list(map(address.answers_to, names)) == [True, True, True, False]
    assert not Address().answers_to("192.0.2.7:8800")


def test_it_is_served_over_tls_with_the_users_certificate(tmp_path):
    certificate, key = str(tmp_path / "site.pem"), str(tmp_path / "site.key")
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(certificate)
    issued.private_key_pem.write_to_path(key)
    authority.configure_trust(trust := ssl.create_default_context())
    with another(tls=trust, certificate=certificate, key=key) as served:
        assert served.server.url.startswith("https://")
        assert served.operator.order("pause")[0] == 200
    for files, words in (
        ((certificate, ""), "no pair"),
        (("", key), "as well"),
        (("x", ""), "no file"),
    ):
        assert words in refusal(WebSettings("0", *files).tls)


def test_a_port_that_is_taken_is_refused(served):
    taken = WebSettings(served.server.settings.address)
    assert "cannot listen on 127.0.0.1" in refusal(LiveServer, taken)


@pytest.mark.parametrize("text", ["70000", "a:b", "http://a:1", "[::1", "me@host", "²"])
def test_a_malformed_address_is_refused(text):
    assert "write PORT, HOST or HOST:PORT" in refusal(Address.parse, text)
