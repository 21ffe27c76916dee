"""A client that asks the console as its page would."""

import json
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from http.client import HTTPConnection, HTTPSConnection
from itertools import count
from urllib.parse import urlsplit

_IDS = count()


class Client:
    """`link` is one that LOMORO printed. `meanwhile` stands for the mission's own thread."""

    def __init__(self, link, meanwhile=lambda: None, tls=None):
        self.url, self.meanwhile, self.tls = urlsplit(link), meanwhile, tls
        self.secret = self.url.fragment.removeprefix("secret=")

    def ask(self, path, body=None, **headers):
        """Return the status and the body, which is decoded if it is JSON."""
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers = ({"Authorization": f"Bearer {self.secret}"} if self.secret else {}) | headers
        body = json.dumps(body) if isinstance(body, dict) else body
        with ThreadPoolExecutor(1) as thread:
            reply = thread.submit(self._request, path, body, headers)
            while not reply.done():
                self.meanwhile()
                wait([reply], 0.005)
            return reply.result()

    def news(self, known=-1):
        return self.ask(f"/news?known={known}")[1]

    def order(self, kind, id=None, headers=None, **fields):
        posting = {"id": id or f"order {next(_IDS)}", "order": {"kind": kind, **fields}}
        return self.ask("/orders", posting, **headers or {})

    def _request(self, path, body, headers):
        kind = partial(HTTPSConnection, context=self.tls) if self.tls else HTTPConnection
        with closing(kind("127.0.0.1", self.url.port, timeout=60)) as connection:
            connection.request("GET" if body is None else "POST", path, body, headers)
            reply = connection.getresponse()
            is_json = reply.getheader("Content-Type") == "application/json"
            return reply.status, json.load(reply) if is_json else reply.read()
