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
    """Refuse or warn if the chosen time and event may not be a pair, or not the pair that is meant."""
    time, event = chosen.times[0], chosen.event
    of_time, of_event = endpoint_in(time.name), endpoint_in(event.name) or endpoint_in_words(event)
    said = {of_time, of_event} - {""}
    pair = f"{event.file}: the time is {time.name} and the event {event.name}"
    is_about_return = bool(said) and said.isdisjoint(OF_DEATH)
    is_chosen = any((spec.time, spec.event, spec.endpoint))
    if len({endpoint in OF_DEATH for endpoint in said}) > 1:
        message = f"{pair}, but one is about death and the other about the return of the disease"
        if not (spec.time and spec.event):
            raise InputError(f"{message}. Name a matching pair with --time and --event.")
        notes.warn(message)
    elif is_about_return and not is_chosen:
        if deaths := _about_death([c for c in columns if c is not time and c is not event]):
            raise InputError(
                f"{pair}, which are not about death, though the table records that too ({some(deaths)}). For "
                f"overall survival, name its columns with --time and --event; otherwise pass --time "
                f"{time.name} --event {event.name}."
            )
    elif is_about_return and len(said) == 2 and (partner := _other(chosen.all_events, event, of_time)):
        notes.warn(f"{pair}, but {time.name} belongs with {partner}")
    if spec.endpoint and endpoint_in(event.name) not in ("", spec.endpoint):
        notes.warn(f"{pair}, so --endpoint {spec.endpoint} has no effect")
    if spec.time and len(chosen.times) == 1:
        _warn_of_later_deaths(chosen, pair, notes)
    if partner := _possible_partner(chosen, said, spec):
        notes.warn(
            f"{pair}, though one of them could belong with {partner}. Name both with --time and --event to "
            "confirm"
        )


def _warn_of_later_deaths(chosen: SurvivalColumns, pair: str, notes: Notes) -> None:
    """The last follow-up, given alone as the time, may end before a death."""
    time = chosen.times[0]
    meaning = outcome_name(time.name)
    if meaning is None or meaning.part != "follow-up":
        return
    for death, name in chosen.spares:
        if name.part == "death" and name.unit == meaning.unit and (death.numbers > time.numbers).any():
            notes.warn(f"{pair}, but some died later than that. Pass --time '{death.name},{time.name}'")


def _possible_partner(chosen: SurvivalColumns, said: set[str], spec: FileInput) -> str:
    """A name that does not say its endpoint may belong with a column that lacks its other half."""
    time, event = chosen.times[0], chosen.event
    of_time, of_event = endpoint_in(time.name), endpoint_in(event.name) or endpoint_in_words(event)
    timed, flagged = ({endpoint_in(c.name) for c in own} for own in (chosen.all_times, chosen.all_events))
    meaning, of_death_or_open = outcome_name(time.name), {"", *OF_DEATH}
    is_follow_up = meaning is not None and meaning.is_follow_up
    is_plain_time = not (of_time or is_follow_up or "surv" in squash(time.name))
    is_unknown_time = not of_time and meaning is None

    doubts = []
    if is_plain_time and not spec.time and timed <= of_death_or_open:
        doubts.append((flagged - timed, chosen.all_events))
    if not of_event and not spec.event and flagged <= of_death_or_open:
        doubts.append((timed - flagged, chosen.all_times))
    if is_unknown_time and spec.time and not spec.event:
        doubts.append((flagged, chosen.all_events))
    for unpaired, others in doubts:
        if endpoints := unpaired - of_death_or_open - said:
            return _other(others, event, min(endpoints))
    return ""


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
