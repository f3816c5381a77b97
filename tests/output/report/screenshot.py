"""Remake docs/report.png, the first screen of a report: by default, the demo's.

python -m tests.output.report.screenshot [RESULTS]     RESULTS: a folder from `tcga-cuts run`
"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.output.report.browser import chromium

PICTURE = Path(__file__).parents[3] / "docs" / "report.png"
WIDTH = 1060


def photograph(report):
    """The answer, and under it what the genes add, the flow of patients and the risk groups."""
    with chromium() as browser:
        page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=1.5)
        page.goto(report.resolve().as_uri())
        page.evaluate("""() => {
            const parts = ["#summary", "#added-value", "#patients .pair"];
            const shown = parts.map(at => document.querySelector(at));
            document.querySelector("main").replaceChildren(...shown.filter(Boolean));
            document.querySelector("main").style.paddingBottom = "18px";
        }""")
        picture = Image.open(io.BytesIO(page.locator("body").screenshot()))
    picture.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT).save(PICTURE, optimize=True)
    print(f"{PICTURE}: {PICTURE.stat().st_size // 1000} KB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        results = sys.argv[1] if sys.argv[1:] else scratch
        command = ["report", results] if sys.argv[1:] else ["demo", "--out", results]
        subprocess.run([sys.executable, "-m", "tcga_cuts", *command], check=True)
        photograph(Path(results) / "report.html")
