"""Run every benchmark, or those named: `python -m benchmarks [--quick] [NAME...]`. Each prints Markdown."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.forms import ARGUMENTS, QUICK


def discovered() -> list[str]:
    """A benchmark is a file of this folder that has a main guard, and no _ before its name."""
    sources = {file.stem: file.read_text(encoding="utf-8") for file in Path(__file__).parent.glob("[!_]*.py")}
    return sorted(name for name, source in sources.items() if 'if __name__ == "__main__":' in source)


def passes_in_full(name: str) -> bool:
    print(f"\n## {name}\n", flush=True)
    return subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode == 0


def passes_quickly(name: str) -> bool:
    """Its figures mean nothing, so its output is shown only if it fails."""
    started = time.perf_counter()
    command = [sys.executable, "-m", f"benchmarks.{name}", "--quick"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    passed = done.returncode == 0 and bool(done.stdout)
    ending = "ran" if passed else f"FAILED\n{done.stdout}{done.stderr}"
    print(f"{name} ({time.perf_counter() - started:.0f} s): {ending}", flush=True)
    return passed


if __name__ == "__main__":
    names = ARGUMENTS or discovered()
    if QUICK:  # nothing is measured, so they may share the machine
        with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
            results = list(pool.map(passes_quickly, names))
    else:
        results = [passes_in_full(name) for name in names]
    failed = [name for name, passed in zip(names, results, strict=True) if not passed]
    sys.exit(f"Failed or missed a target: {', '.join(failed)}" if failed else 0)
