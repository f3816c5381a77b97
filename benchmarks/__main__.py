"""Run every benchmark, or those named: `python -m benchmarks [--quick] [NAME...]`. Each prints Markdown."""

import subprocess
import sys
import time
from pathlib import Path

from benchmarks.forms import ARGUMENTS, QUICK


def discovered() -> list[str]:
    """A benchmark is a file of this folder that has a main guard."""
    sources = {file.stem: file.read_text(encoding="utf-8") for file in Path(__file__).parent.glob("[!_]*.py")}
    return sorted(name for name, source in sources.items() if 'if __name__ == "__main__":' in source)


def passes(name: str) -> bool:
    print(f"\n## {name}\n", flush=True)
    started = time.perf_counter()
    flags = ["--quick"] if QUICK else []
    status = subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *flags]).returncode
    print(f"\n({time.perf_counter() - started:.0f} s)", flush=True)
    return status == 0


if __name__ == "__main__":
    failed = [name for name in ARGUMENTS or discovered() if not passes(name)]
    sys.exit(f"Failed or missed a target: {', '.join(failed)}" if failed else 0)
