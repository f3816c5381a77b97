"""One task for each cohort, a few cohorts at a time, so that their matrices are never all in memory."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from tcga_cuts.base import progress
from tcga_cuts.base.tasks.fingerprint import fingerprint
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.study.pool.members import Member

Input = TypeVar("Input")

_SMALL_BATCH = 256 << 20  # bytes


def for_each_cohort(
    task: Callable[[dict[str, Input], str], Any],
    input_of: Callable[[Member], Input],
    members: Sequence[Member],
    runner: Runner,
    description: str,
) -> Iterator[Any]:
    """`task(inputs, key)` for each member in turn, as JSON gives it back.

    A task is known by its own input alone, so adding a cohort does not undo the work on the others.
    """
    with progress.task(description, len(members)) as advance:
        for batch in _batches(members):
            inputs = [input_of(member) for member in batch]
            keys = [fingerprint(own) for own in inputs]
            with progress.shown_by(None):
                shared = dict(zip(keys, inputs, strict=True))
                results = runner.map(task, shared, keys, key="", description=description)
            del inputs, shared
            advance(len(batch))
            yield from results


def _batches(members: Sequence[Member]) -> Iterator[list[Member]]:
    room, batch = max(_SMALL_BATCH, *(own.size for own in members)), list[Member]()
    for member in members:
        if sum(own.size for own in batch) + member.size > room:
            yield batch
            batch = []
        batch.append(member)
    yield batch
