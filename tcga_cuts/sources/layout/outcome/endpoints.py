"""Checks that the time and the event are of one endpoint, and that it is the one that the user expects."""

import re
from collections.abc import Sequence

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.outcome.events import deaths_in_words, endpoint_in_words
from tcga_cuts.sources.layout.outcome.outcome_columns import OF_DEATH, SurvivalColumns
from tcga_cuts.sources.layout.vocabulary import endpoint_in, outcome_name, squash


def check_endpoint(chosen: SurvivalColumns, columns: Sequence[Column], spec: FileInput, notes: Notes) -> None:
    time, event = chosen.times[0], chosen.event
    of_time, of_event = endpoint_in(time.name), endpoint_in(event.name) or endpoint_in_words(event)
    said = {of_time, of_event} - {""}
    pair = f"{event.file}: the time is {time.name} and the event {event.name}"
    if len({endpoint in OF_DEATH for endpoint in said}) > 1:
        message = f"{pair}, but one is about death and the other about the return of the disease"
        if not (spec.time and spec.event):
            raise InputError(f"{message}. Name a matching pair with --time and --event.")
        notes.warn(message)
    elif said and said.isdisjoint(OF_DEATH) and not (spec.time or spec.event or spec.endpoint):
        if deaths := _about_death([c for c in columns if c is not time and c is not event]):
            raise InputError(
                f"{pair}, which are not about death, though the table records that too ({some(deaths)}). For "
                f"overall survival, name its columns with --time and --event; otherwise pass --time "
                f"{time.name} --event {event.name}."
            )
    elif len(said) == 2 and said.isdisjoint(OF_DEATH) and _other(chosen.all_events, event, of_time):
        notes.warn(f"{pair}, but {time.name} belongs with {_other(chosen.all_events, event, of_time)}")
    if spec.endpoint and of_event and of_event != spec.endpoint and endpoint_in(event.name):
        notes.warn(f"{pair}, so --endpoint {spec.endpoint} has no effect")
    meaning = outcome_name(time.name)
    if spec.time and len(chosen.times) == 1 and meaning and meaning.part == "follow-up":
        for death, name in chosen.spares:
            if name.part == "death" and name.unit == meaning.unit and (death.numbers > time.numbers).any():
                notes.warn(f"{pair}, but some died later than that. Pass --time '{death.name},{time.name}'")
    _warn_of_open_names(chosen, pair, said, spec, notes)


def _warn_of_open_names(
    chosen: SurvivalColumns, pair: str, said: set[str], spec: FileInput, notes: Notes
) -> None:
    """A name that does not say its endpoint may belong to one that lacks its other half."""
    time, event = chosen.times[0], chosen.event
    of_time, of_event = endpoint_in(time.name), endpoint_in(event.name) or endpoint_in_words(event)
    timed, flagged = ({endpoint_in(c.name) for c in own} for own in (chosen.all_times, chosen.all_events))
    meaning = outcome_name(time.name)
    is_plain = (
        not of_time and not re.search("surv", squash(time.name)) and not (meaning and meaning.is_follow_up)
    )
    for is_open, unpaired, others in (
        (is_plain and not spec.time and not timed - {"", *OF_DEATH}, flagged - timed, chosen.all_events),
        (
            not of_event and not spec.event and not flagged - {"", *OF_DEATH},
            timed - flagged,
            chosen.all_times,
        ),
        (not of_time and bool(spec.time) and not spec.event and not meaning, flagged, chosen.all_events),
    ):
        for endpoint in sorted(unpaired - {"", *OF_DEATH, *said}) if is_open else []:
            notes.warn(
                f"{pair}, though one of them could belong with {_other(others, event, endpoint)}. Name both "
                "with --time and --event to confirm"
            )
            return


def _other(columns: Sequence[Column], chosen: Column, endpoint: str) -> str:
    return next((c.name for c in columns if c is not chosen and endpoint_in(c.name) == endpoint), "")


def _about_death(columns: Sequence[Column]) -> list[str]:
    named = [
        column.name
        for column in columns
        if column.filled.any()
        and endpoint_in(column.name) in OF_DEATH
        and not re.search("overall(?!surv)|living(?!day)", squash(column.name))
    ]
    worded = deaths_in_words(columns)
    return list(dict.fromkeys([*named, *([worded[0].name] if worded else [])]))
