"""HTTP with time-outs and bounded retries. A reply that fails its check is retried like a lost one."""

import json
import logging
import random
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests
import urllib3

from tcga_cuts.base.errors import DownloadError, InputError
from tcga_cuts.base.version import VERSION

log = logging.getLogger(__name__)

Result = TypeVar("Result")

OFFLINE_ROUTES = (
    "Without a network you can use: `tcga-cuts demo`; a cache filled by `tcga-cuts fetch` on another "
    "machine (--cache DIR); a folder of GDC downloads (--expression DIR --sample-sheet FILE --clinical "
    "FILE); or tables of your own (--expression FILE --clinical FILE)."
)
_BLOCK = 1 << 20
_PASSING_STATUSES = {408, 425, 429}


@dataclass(frozen=True)
class Patience:
    attempts: int = 6
    first_pause: float = 1.0  # seconds; doubles with each attempt
    longest_pause: float = 120.0  # whatever Retry-After asks for
    connect: float = 5.0
    silence: float = 60.0
    slowest: float = 1000.0  # bytes a second, on average, once `silence` has passed


PATIENCE = Patience()


class BadReply(Exception):
    """One attempt failed, and another may succeed."""

    def __init__(self, reason: str, retry_after: float = 0.0) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


class Failed(DownloadError):
    """A request that was given up."""

    def __init__(self, url: str, reason: str, status: int | None = None) -> None:
        super().__init__(f"{url} could not be fetched: {reason}.")
        self.reason, self.status = reason, status


@dataclass(frozen=True)
class Body:
    blocks: Iterator[bytes]
    size: int | None  # as the server announced it

    def read(self, limit: int, seen: Callable[[int], None] = lambda size: None) -> bytes:
        gathered, size = [], 0
        for block in self.blocks:
            gathered.append(block)
            size += len(block)
            if size > limit:
                raise BadReply(f"the reply is longer than the {limit:,} bytes expected")
            seen(size)
        return b"".join(gathered)


class Server:
    """One base address. Safe to use from several threads."""

    def __init__(self, url: str, flag: str) -> None:
        self.address = public_address(url, flag)
        self.stop = threading.Event()
        self._url, self._flag = url.strip().rstrip("/"), flag
        self._has_answered = False
        self._own = threading.local()
        self._sessions: list[requests.Session] = []

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop.set()
        for session in self._sessions:
            session.close()

    def request(self, path: str, accept: Callable[[Body], Result], query: Any = None) -> Result:
        """GET, or POST `query` as JSON. `accept` reads the reply, and raises BadReply to have it again."""
        where = f"{self.address}/{path}"
        for attempt in range(1, PATIENCE.attempts + 1):
            try:
                return self._attempt(path, accept, query)
            except BadReply as fault:
                reason, asked = str(fault), fault.retry_after
            except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
                self._stop_if_unreachable(error, attempt)
                reason, asked = _describe(error), 0.0
            if attempt == PATIENCE.attempts:
                break
            pause = PATIENCE.first_pause * 2 ** (attempt - 1) * random.uniform(0.75, 1.25)
            log.debug("%s: %s; trying again", where, reason)
            if self.stop.wait(min(max(pause, asked), PATIENCE.longest_pause)):
                break
        raise Failed(where, f"{reason} (attempt {attempt} of {PATIENCE.attempts})")

    def _attempt(self, path: str, accept: Callable[[Body], Result], query: Any) -> Result:
        method, timeouts = "GET" if query is None else "POST", (PATIENCE.connect, PATIENCE.silence)
        url = f"{self._url}/{path}"
        with self._session().request(method, url, json=query, timeout=timeouts, stream=True) as reply:
            self._has_answered = True
            status = reply.status_code
            if status in (200, 203):
                plain = "Content-Encoding" not in reply.headers
                return accept(Body(self._blocks(reply), reply.raw.length_remaining if plain else None))
            reason = f"HTTP {status}{server_message(next(self._blocks(reply), b''))}"
            if status >= 500 or status in _PASSING_STATUSES:
                raise BadReply(reason, _retry_after(reply))
            raise Failed(f"{self.address}/{path}", reason, status)

    def _session(self) -> requests.Session:
        if not hasattr(self._own, "session"):
            self._own.session = requests.Session()
            self._own.session.headers["User-Agent"] = f"tcga-cuts/{VERSION}"
            self._sessions.append(self._own.session)
        return self._own.session

    def _blocks(self, reply: requests.Response) -> Iterator[bytes]:
        started, size = time.monotonic(), 0
        while block := reply.raw.read1(_BLOCK, decode_content=True):
            size += len(block)
            if self.stop.is_set():
                raise BadReply("stopped")
            if time.monotonic() - started > PATIENCE.silence + size / PATIENCE.slowest:
                raise BadReply("the reply came too slowly")
            yield block

    def _stop_if_unreachable(self, error: Exception, attempt: int) -> None:
        """A server that has never answered is not worth minutes of retries."""
        if self._has_answered:
            return
        if isinstance(error, requests.exceptions.SSLError):
            raise DownloadError(
                f"No secure connection to {self.address} could be made. If your network inspects HTTPS, set "
                f"REQUESTS_CA_BUNDLE to its certificate. {OFFLINE_ROUTES}"
            ) from error
        reason = getattr(error.args[0], "reason", None) if error.args else None
        was_refused = isinstance(reason, urllib3.exceptions.NewConnectionError)
        never_connected = was_refused or isinstance(error, requests.exceptions.ProxyError)
        if isinstance(error, requests.ConnectTimeout) or (never_connected and attempt > 1):
            raise DownloadError(
                f"{self.address} cannot be reached: there is no network, or the server is down. Check the "
                f"connection, HTTPS_PROXY and {self._flag}. {OFFLINE_ROUTES}"
            ) from error


def public_address(url: str, flag: str) -> str:
    """The address without any password in it, fit to show and to store."""
    with suppress(ValueError):
        parts = urlsplit(url.strip())
        is_web = parts.scheme in ("http", "https") and parts.port != 0
        if is_web and not parts.query and not parts.fragment:
            requests.Request("GET", url.strip()).prepare()
            return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/")
    raise InputError(f"{flag} {url!r} is not a web address. Give one like https://host/path.")


def server_message(body: bytes) -> str:
    """What an error sent as JSON says, ready to append to a sentence; "" for anything else."""
    with suppress(ValueError, AttributeError, RecursionError):
        reply = json.loads(body[:10_000])
        if message := reply.get("message") or reply.get("error"):
            return f", saying {str(message)[:200]!r}"
    return ""


def _retry_after(reply: requests.Response) -> float:
    try:
        return urllib3.Retry().parse_retry_after(reply.headers.get("Retry-After", "0"))
    except urllib3.exceptions.InvalidHeader:
        return 0.0


def _describe(error: Exception) -> str:
    if isinstance(error, requests.Timeout | urllib3.exceptions.ReadTimeoutError):
        return "the server stopped answering"
    if isinstance(error, requests.ConnectionError):
        return "the connection was refused or reset"
    if isinstance(error, urllib3.exceptions.ProtocolError):
        return "the reply was cut off"
    return type(error).__name__
