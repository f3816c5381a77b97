"""Timing a command with all its processes, and printing figures beside their targets."""

import contextlib
import os
import subprocess
import tempfile
import time
from pathlib import Path

import psutil

Row = tuple[str, str, str, bool | None]  # what, measured, target, whether it is met


def watched(
    command: list[str | Path], cores: int | None = None, sampled: bool = True
) -> tuple[str, float, int]:
    """A command's output, its seconds, and the `sampled` peak memory of its processes, shared pages once.

    Sampling takes a twentieth of a core, which slows a command that keeps every core busy.
    """
    started, peak = time.perf_counter(), 0
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    pinned = ["taskset", "-c", ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))] if cores else []
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen([*pinned, *map(str, command)], stdout=output, env=environment)
        while sampled and process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(p.memory_full_info().pss for p in [process, *process.children(True)]))
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(min(0.5, (time.perf_counter() - started) / 20))
        if status := process.wait():
            raise subprocess.CalledProcessError(status, command)
        output.seek(0)
        return output.read(), time.perf_counter() - started, peak


def show(rows: list[Row]) -> None:
    for *cells, met in rows:
        print("|", " | ".join([*cells, "" if met is None else "yes" if met else "**no**"]), "|", flush=True)
