"""A server on 127.0.0.1 that answers as the GDC's guide says the GDC does, and fails on request.

with Loopback(SyntheticProject(folder, files=200, genes=300)) as server:
    server.fail("/data/", "reset", times=2)
    ...  # --gdc-url server.url; or --mirror-url server.mirror_url for what is in server.static
"""

import io
import json
import random
import socket
import struct
import tarfile
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

RELEASE = "Data Release 0.0 - synthetic"
FAULTS = (
    "500",
    "429",
    "reset",
    "stall",
    "stall in body",
    "drip",
    "cut off",
    "cut off unannounced",
    "corrupt",
    "error as data",
    "login page",
)
DEFAULT_FIELDS = {"files": "file_id,file_name,file_size,access,data_type", "cases": "case_id,submitter_id"}
EXPANSIONS = {"demographic", "diagnoses", "follow_ups"}


@dataclass
class _Fault:
    prefix: str
    kind: str
    times: float
    after: int


class Loopback:
    def __init__(self, *projects):
        self.hits = {"files": [], "cases": []}
        self.paths = {}  # file id to the file on disk
        self.static = {}  # name under /mirror/ to bytes
        self.requests = []  # every path asked for, in order
        self.removed_fields = set()
        self.largest_page = 10_000
        self.edit_page = lambda endpoint, reply: None
        self.release = RELEASE
        self.retry_after = "0"
        self._faults, self._lock, self.closing = [], threading.Lock(), threading.Event()
        for project in projects:
            self.serve(project)
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.loopback = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.mirror_url = f"{self.url}/mirror"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def serve(self, project):
        files = project.file_hits()
        # These share the workflow, and must not be taken for expression.
        junctions = {"id": "j", "file_id": "j", "data_type": "Splice Junction Quantification"}
        self.hits["files"] += [*files, files[0] | junctions]
        self.hits["cases"] += json.loads(json.dumps(project.cases))
        self.paths |= {file.id: file.path for file in project.files}

    def fail(self, prefix, kind, times=float("inf"), after=0):
        """Let `after` requests under `prefix` pass, then answer with one of FAULTS or an HTTP status."""
        self._faults.append(_Fault(prefix, kind, times, after))

    def mend(self):
        self._faults.clear()
        self.requests.clear()

    def downloads(self):
        return [path.removeprefix("/data/") for path in self.requests if path.startswith("/data/")]

    def fault_for(self, path):
        with self._lock:
            self.requests.append(path)
            for fault in self._faults:
                if path.startswith(fault.prefix) and fault.times > 0:
                    fault.after -= 1
                    if fault.after < 0:
                        fault.times -= 1
                        return fault.kind
        return None

    def answer(self, path, query):
        first, _, rest = path.strip("/").partition("/")
        if first == "status":
            return 200, json.dumps({"status": "OK", "version": 1, "data_release": self.release}).encode()
        if first in self.hits:
            return 200, json.dumps(self._page(first, query)).encode()
        if first == "mirror" and rest in self.static:
            return 200, self.static[rest]
        ids = query.get("ids") or rest.split(",")
        if first != "data" or not all(file in self.paths for file in ids):
            return 404, b'{"message": "not found"}'
        if len(ids) == 1:
            return 200, self.paths[ids[0]].read_bytes()
        archive = io.BytesIO()
        with tarfile.open(fileobj=archive, mode="w:gz") as tar:
            for file in ids:
                tar.add(self.paths[file], f"{file}/{self.paths[file].name}")
        return 200, archive.getvalue()

    def _page(self, endpoint, query):
        filters = query.get("filters")
        filters = json.loads(filters) if isinstance(filters, str) else filters
        everything = self.hits[endpoint]
        hits = [hit for hit in everything if not filters or _matches(hit, filters)]
        if sort := query.get("sort"):
            field, _, direction = sort.partition(":")
            hits.sort(key=lambda hit: hit[field], reverse=direction == "desc")
        else:
            random.shuffle(hits)
        asked = ",".join(filter(None, [query.get("fields") or DEFAULT_FIELDS[endpoint], query.get("expand")]))
        unknown = [
            field
            for field in asked.split(",")
            if field in self.removed_fields
            or not (field in EXPANSIONS or any(_values(hit, field) for hit in everything))
        ]
        fields = ["id", *(field for field in asked.split(",") if field not in unknown)]
        start, size = int(query.get("from", 0)), min(int(query.get("size", 10)), self.largest_page)
        page = [_chosen(hit, fields) for hit in hits[start : start + size]]
        pagination = {"count": len(page), "total": len(hits), "size": size, "from": start, "sort": "None"}
        pagination |= {"page": start // size + 1 if hits else 0, "pages": -(-len(hits) // size)}
        warnings = {"fields": f"unrecognized values: [{', '.join(unknown)}]"} if unknown else {}
        reply = {"data": {"hits": page, "pagination": pagination}, "warnings": warnings}
        self.edit_page(endpoint, reply)
        return reply


@contextmanager
def closed_port():
    """The address of a loopback port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def _values(record, field):
    found = [record]
    for key in field.split("."):
        found = [item[key] for item in found if key in item]
        found = [each for item in found for each in (item if isinstance(item, list) else [item])]
    return found


def _matches(hit, filters):
    operator, content = filters["op"], filters["content"]
    if operator in ("and", "or"):
        return (all if operator == "and" else any)(_matches(hit, part) for part in content)
    wanted = {"in": content["value"], "=": [content["value"]]}[operator]
    return any(value in wanted for value in _values(hit, content["field"].removeprefix("files.")))


def _chosen(record, fields):
    if isinstance(record, list):
        return [_chosen(item, fields) for item in record]
    kept = {}
    for key, value in record.items():
        below = [field.removeprefix(f"{key}.") for field in fields if field.startswith(f"{key}.")]
        if key in fields or below:
            kept[key] = value if key in fields else _chosen(value, below)
    return kept


class _Server(ThreadingHTTPServer):
    request_queue_size = 64


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def handle(self):
        with suppress(ConnectionError):  # the client gave up, or was killed
            super().handle()

    def do_GET(self):
        self._respond(dict(parse_qsl(urlsplit(self.path).query)))

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self._respond(json.loads(body) if self.headers["Content-Type"] == "application/json" else {})

    def _respond(self, query):
        loopback, path = self.server.loopback, urlsplit(self.path).path
        fault = loopback.fault_for(path)
        status, body = loopback.answer(path, query)
        half = body[: len(body) // 2]
        self.close_connection = bool(fault)
        match fault:
            case None:
                self._send(status, body, len(body))
            case "reset":
                self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                self.connection.close()
            case "stall":
                loopback.closing.wait(120)
            case "stall in body":
                self._send(status, half, len(body))
                loopback.closing.wait(120)
            case "drip":
                self._send(status, b"", len(body))
                for byte in half:
                    if loopback.closing.wait(0.05):
                        break
                    self.wfile.write(bytes([byte]))
            case "cut off":
                self._send(status, half, len(body))
            case "cut off unannounced":
                self._send(status, half, None)
            case "corrupt":
                self._send(status, half + bytes([body[len(half)] ^ 0x80]) + body[len(half) + 1 :], len(body))
            case "login page":
                self._send(200, b"<html>Sign in to use this network</html>", None)
            case _:
                error = b'{"message": "internal server error"}'
                self._send(200 if fault == "error as data" else int(fault), error, len(error))

    def _send(self, status, body, length):
        self.send_response(status)
        self.send_header("Content-Disposition", "attachment; filename=../../../../../escaped.tsv")
        if length is not None:
            self.send_header("Content-Length", str(length))
        if self.close_connection:
            self.send_header("Connection", "close")
        if status == 429:
            self.send_header("Retry-After", self.server.loopback.retry_after)
        self.end_headers()
        self.wfile.write(body)
