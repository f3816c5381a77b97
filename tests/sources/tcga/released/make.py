"""Has release aa01d82 write released.zip: a cache, a lock file and results, all of a synthetic project.

python -m tests.sources.tcga.released.make PYTHON_OF_THAT_RELEASE
"""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from tests.sources.tcga.loopback import Loopback
from tests.sources.tcga.synthetic import SyntheticProject

HERE = Path(__file__).parent
KEPT = ("cohort.csv", "excluded.csv", "gdc.lock.json")


def synthetic_project(folder):
    return SyntheticProject(folder, files=40, genes=12, seed=1)


def main(python):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        project = synthetic_project(folder / "served")
        (folder / "study.toml").write_bytes((HERE / "study.toml").read_bytes())
        with Loopback(project) as server:
            server.static |= project.xena_files()
            addresses = ["--gdc-url", server.url, "--mirror-url", server.mirror_url]
            command = [python, "-m", "tcga_cuts", "screen", "study.toml", "--out", "results", "--jobs", "1"]
            subprocess.run([*command, *addresses], cwd=folder, check=True)
        results = [path for path in folder.glob("results/*/*") if path.name in KEPT]
        with zipfile.ZipFile(HERE / "released.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted([folder / "study.toml", *folder.glob("cache/**/*"), *results]):
                if path.is_file():
                    archive.write(path, path.relative_to(folder))


if __name__ == "__main__":
    main(sys.argv[1])
