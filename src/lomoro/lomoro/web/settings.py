"""How the console is to be served, and the secrets of one mission."""

import json
import secrets
import ssl
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from lomoro.errors import InputError
from lomoro.refusal import quoted
from lomoro.web.address import LOOPBACK, Address

if TYPE_CHECKING:
    from lomoro.runs.underlay import Underlay
    from lomoro.scenario.scenario import Scenario


def new_secret() -> str:
    """It has no punctuation, at which a terminal or a chat might end a link."""
    return secrets.token_hex(16)


@dataclass(frozen=True)
class WebSettings:
    address: str = LOOPBACK
    certificate: str = ""
    """A PEM file, which switches TLS on."""
    key: str = ""
    """A PEM file, unless the key is in the certificate's."""
    underlay: str = field(default="", repr=False)
    """A raster or tiles to draw under the map. The address of tiles may hold a key."""
    usual: dict[str, float] | None = None
    """The terms of a new target, for a server whose scenario has been stripped of targets."""
    operator_secret: str = field(default_factory=new_secret, repr=False)
    watcher_secret: str = field(default_factory=new_secret, repr=False)

    @property
    def url(self) -> str:
        return Address.parse(self.address).url("https" if self.certificate else "http")

    @property
    def operator_link(self) -> str:
        """A browser sends no server what follows the `#`, so no log on the way can hold it."""
        return f"{self.url}#secret={self.operator_secret}"

    @property
    def watcher_link(self) -> str:
        return f"{self.url}#secret={self.watcher_secret}"

    def invitation(self) -> str:
        """Return the lines that give the links. They are for a terminal, and never for a log."""
        lines = [f"Command it at {self.operator_link}", f"Watch it at   {self.watcher_link}"]
        if not (self.certificate or Address.parse(self.address).is_loopback):
            lines.append("Whoever can listen on this network can read both secrets: use TLS.")
        return "\n".join(lines)

    def tls(self) -> ssl.SSLContext | None:
        if self.key and not self.certificate:
            raise InputError("web key: give the certificate that it belongs to as well")
        if not self.certificate:
            return None
        for kind, name in ("certificate", self.certificate), ("key", self.key):
            if name and not Path(name).is_file():
                raise InputError(f"web {kind}: there is no file {quoted(name)}")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self.certificate, self.key or None, _refuse_a_password)
        except ssl.SSLError:
            raise InputError(
                f"web certificate: {quoted(Path(self.certificate).name)} and its key are no pair; "
                "give a certificate in PEM form, and its own private key in that file or another"
            ) from None
        except OSError as error:
            raise InputError(f"web certificate: it or its key: {error.strerror}") from None
        return context

    def underlay_for(self, scenario: "Scenario") -> "Underlay | None":
        if not self.underlay:
            return None
        from lomoro.runs.underlay import Underlay  # GDAL is slow to import

        return Underlay(self.underlay, scenario)

    def save(self, path: Path) -> None:
        """Write a file that only this user can read. A command line would be open to all."""
        path.touch(mode=0o600)
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> "WebSettings":
        try:
            return cls(**json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            raise InputError(f"web_settings: {quoted(path)} holds no such settings") from None


def _refuse_a_password() -> NoReturn:
    raise InputError("web key: it needs a password; write it without one, with `openssl pkey`")
