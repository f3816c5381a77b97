"""The GDC's search endpoints: /status, /files and /cases."""

import json
import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tcga_cuts.base.errors import DownloadError
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.sources.tcga.clinical_rules import NUMBER_FIELDS, STAGE_FIELDS
from tcga_cuts.sources.tcga.fields import is_placeholder
from tcga_cuts.sources.tcga.gdc.listing import Listing, RemoteFile
from tcga_cuts.sources.tcga.projects import Manifest
from tcga_cuts.sources.tcga.transfer import BadReply, Body, Server, server_message

log = logging.getLogger(__name__)

Hit = Mapping[str, Any]

PAGE_SIZE = 250
_PASSES = 3
_LARGEST_REPLY = 200_000_000
_FILE_FIELDS = ("file_id", "md5sum", "file_size", "cases.submitter_id", "cases.samples.submitter_id")
# What is lost if the GDC drops one of these; dropping any other field stops the run.
_OPTIONAL_FIELDS = {
    "file_name": "files are known by their ids alone",
    "associated_entities.entity_submitter_id": "samples have their short barcodes",
    "cases.samples.preservation_method": "FFPE samples cannot be told from frozen ones",
}
_IF_CHANGED = (
    "The GDC's interface may have changed: update tcga-cuts, or use --source xena, --lock, or a folder of "
    "downloads (--expression DIR)."
)


def ask_for_listing(server: Server, manifest: Manifest) -> Listing:
    """What the GDC now has of a project: its open STAR files and its cases."""
    release = server.request("status", _release)
    notes: list[str] = []
    star = {
        "cases.project.project_id": manifest.project,
        "data_type": manifest.gdc["data_type"],
        "analysis.workflow_type": manifest.workflow,
        "access": "open",
    }
    files = search(server, "files", star, notes, fields=(*_FILE_FIELDS, *_OPTIONAL_FIELDS))
    if not files:
        raise DownloadError(
            f"The GDC ({release}) has no open {manifest.gdc['data_type']} files of the workflow "
            f"{manifest.workflow!r} for {manifest.project}. The workflow may have been withdrawn, as HTSeq "
            f"was in 2022. {_IF_CHANGED}"
        )
    cases = search(
        server,
        "cases",
        {"project.project_id": manifest.project},
        notes,
        fields=("case_id", "submitter_id"),
        expand=("demographic", "diagnoses", "follow_ups"),
    )
    try:
        return Listing(
            project=manifest.project,
            server=server.address,
            release=release,
            workflow=manifest.workflow,
            files=tuple(sorted(map(_remote_file, files), key=lambda file: (file.sample, file.id))),
            clinical=[record for case in cases for record in case_records(case)],
            notes=tuple(notes),
        )
    except (ValueError, TypeError, AttributeError) as error:
        raise DownloadError(f"The GDC's reply cannot be used: {error}. {_IF_CHANGED}") from error


def search(
    server: Server,
    endpoint: str,
    equal: Mapping[str, str],
    notes: list[str],
    *,
    fields: Sequence[str],
    expand: Sequence[str] = (),
) -> list[Hit]:
    """Every hit. The whole query is repeated if the distinct hits do not add up to the total."""
    leaves = [{"op": "in", "content": {"field": field, "value": [value]}} for field, value in equal.items()]
    query = {
        "filters": {"op": "and", "content": leaves},
        "fields": ",".join(fields),
        **({"expand": ",".join(expand)} if expand else {}),
        "sort": f"{endpoint.removesuffix('s')}_id:asc",  # without one, pages may overlap
        "size": PAGE_SIZE,
        "format": "JSON",
    }
    for _ in range(_PASSES):
        found: dict[str, Hit] = {}
        received, totals = 0, set()
        while True:
            hits, total, warnings = server.request(endpoint, _page, query | {"from": received})
            _heed(warnings, notes)
            before = len(found)
            found |= {hit["id"]: hit for hit in hits}
            received += len(hits)
            totals.add(total)
            if received >= total or len(found) == before or len(totals) > 1:
                break
        if totals == {len(found)}:
            return list(found.values())
    raise DownloadError(
        f"The GDC announced {total:,} {endpoint} but listed {len(found):,}, {_PASSES} times over, so the "
        "cohort would be incomplete. A new release may be going out: try again later."
    )


def case_records(case: Hit) -> Iterator[dict[str, Any]]:
    """A /cases hit as rows for `overall_survival`: one for the patient, and one for each diagnosis."""
    patient = case.get("submitter_id")
    person = case.get("demographic") or {}
    visits = [_record(patient, follow_up=v.get("days_to_follow_up")) for v in case.get("follow_ups") or []]
    yield _record(
        patient,
        status=person.get("vital_status"),
        death=person.get("days_to_death"),
        follow_up=max((visit["follow_up"] for visit in visits if "follow_up" in visit), default=None),
        age=person.get("age_at_index"),
        sex=person.get("sex_at_birth") or person.get("gender"),
    )
    for diagnosis in case.get("diagnoses") or []:
        yield _record(
            patient,
            follow_up=diagnosis.get("days_to_last_follow_up"),
            age_in_days=diagnosis.get("age_at_diagnosis"),
            primary=diagnosis.get("diagnosis_is_primary_disease"),
            **{field: diagnosis.get(field) for field in STAGE_FIELDS},
        )


def _record(patient: str | None, **fields: Any) -> dict[str, Any]:
    given = {name: value for name, value in fields.items() if not is_placeholder(str(value))}
    return {"patient": patient} | {
        name: float(value) if name in NUMBER_FIELDS else str(value) for name, value in given.items()
    }


def _remote_file(hit: Hit) -> RemoteFile:
    cases = hit.get("cases") or []
    if len(cases) != 1 or not cases[0].get("samples"):
        raise ValueError(f"file {hit['id']!r:.80} does not belong to one patient's sample")
    samples = cases[0]["samples"]
    aliquots = [entity.get("entity_submitter_id") or "" for entity in hit.get("associated_entities") or []]
    barcodes = [name for name in aliquots if (barcode := parse_barcode(name)) and barcode.sample_type]
    return RemoteFile(
        id=hit["id"],
        name=str(hit.get("file_name") or ""),
        md5=str(hit.get("md5sum")).lower(),
        size=hit.get("file_size", 0),
        sample=min(barcodes or [sample.get("submitter_id") for sample in samples]),
        patient=cases[0].get("submitter_id"),
        ffpe=any(sample.get("preservation_method") == "FFPE" for sample in samples),
    )


def _heed(warnings: Any, notes: list[str]) -> None:
    """An unknown field is only warned about, with HTTP 200, and its data is then simply absent."""
    if not warnings:
        return
    entries = warnings.values() if isinstance(warnings, dict) else [warnings]
    for text in map(str, entries):
        unknown = re.findall(r"[\w.]+", " ".join(re.findall(r"unrecognized[^\[]*\[(.*?)\]", text)))
        if needed := [field for field in unknown if field not in _OPTIONAL_FIELDS]:
            raise DownloadError(
                f"The GDC no longer knows {', '.join(needed)}, which is needed. {_IF_CHANGED}"
            )
        lost = [f"The GDC no longer knows {field}, so {_OPTIONAL_FIELDS[field]}" for field in unknown]
        for note in lost or [f"The GDC warns: {text[:300]!r}"]:
            if note not in notes:
                log.warning("%s", note)
                notes.append(note)


def _json(body: Body, key: str) -> dict[str, Any]:
    data = body.read(_LARGEST_REPLY)
    try:
        reply = json.loads(data)
    except (ValueError, RecursionError):
        raise BadReply("the reply is not whole JSON; a proxy or a login page may be in the way") from None
    if not isinstance(reply, dict) or key not in reply:
        raise BadReply(f"the reply has no {key}{server_message(data)}")
    return reply


def _release(body: Body) -> str:
    return str(_json(body, "status").get("data_release") or "release not stated")


def _page(body: Body) -> tuple[list[Hit], int, Any]:
    reply = _json(body, "data")
    try:
        hits, total = list(reply["data"]["hits"]), int(reply["data"]["pagination"]["total"])
        if all(isinstance(hit["id"], str) for hit in hits):
            return hits, total, reply.get("warnings")
    except (KeyError, TypeError, ValueError):
        pass
    raise BadReply("the reply is not a page of hits")
