"""Run every benchmark, or those named: `make bench [ONLY="path tuning"]`. Each prints Markdown."""

import subprocess
import sys

NAMES = (
    "path",
    "tuning",
    "screening",
    "shortlist",
    "gam",
    "whole_runs",
    "rehearsal",
    "panel",
    "quality",
    "stability",
    "screen_check",
    "scan_speed",
    "scan_accuracy",
    "other_platform",
    "repeated_profiles",
    "centres",
    "reading",
    "long_tables",
)

failed = []
for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}\n", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
        failed.append(name)
sys.exit(f"Failed or missed a target: {', '.join(failed)}" if failed else 0)
