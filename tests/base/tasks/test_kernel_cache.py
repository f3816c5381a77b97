"""Each test installs a small package whose kernels span three files, and runs it in new processes."""

import os
import subprocess
import sys

import pytest

from tests.base.tasks.cluster import ROOT

KERNEL = "from tcga_cuts.base.jit import kernel\n{}\n@kernel\ndef {}(x):\n    return {}\n"
FILES = {
    "__init__.py": "",
    "constants.py": "FACTOR = 2",
    "inner.py": KERNEL.format("from . import constants", "scale", "constants.FACTOR * x"),
    "outer.py": KERNEL.format("from small.inner import scale", "outer", "scale(x) + 1"),
    "unrelated.py": "",
}
SCRIPT = "from small.outer import outer; print(outer(10), 'cached' if outer.stats.cache_hits else 'compiled')"


@pytest.fixture
def package(tmp_path):
    (tmp_path / "small").mkdir()
    for name, text in FILES.items():
        (tmp_path / "small" / name).write_text(text)
    return tmp_path / "small"


def start(package, before=""):
    home = package.parent / "home"
    settings = {"PYTHONPATH": str(ROOT), "HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}
    return subprocess.Popen(
        [sys.executable, "-B", "-c", f"{before}\n{SCRIPT}"],
        cwd=package.parent,
        env=os.environ | settings | {"NUMBA_CACHE_DIR": ""},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def run(package, before=""):
    return "".join(start(package, before).communicate()).strip()


def edit(file, old, new):
    """Size and time stay as they were, as they can in an upgrade."""
    before = file.stat()
    file.write_text(file.read_text().replace(old, new))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


def block(folder):
    """Root ignores permissions, but nobody can make a folder where a file is. Both are an OSError."""
    folder.write_text("")


def test_a_change_to_a_called_kernel_or_its_constant_is_noticed(package):
    assert run(package) == "21 compiled"
    files = len(list(package.glob("__pycache__/*")))
    edit(package / "inner.py", "* x", "+ x")
    assert run(package) == "13 compiled"
    edit(package / "constants.py", "2", "5")
    assert run(package) == "16 compiled"
    (package / "unrelated.py").write_text("changed = True")
    assert run(package) == "16 cached"
    assert len(list(package.glob("__pycache__/*"))) == files


def test_an_unwritable_install_is_cached_in_the_users_folder_and_damage_is_mended(package):
    block(package / "__pycache__")
    assert run(package) == "21 compiled"
    files = list(package.parent.glob("home/**/small.*.nb?"))
    assert len(files) == 4
    for file in files:
        if ("outer" in file.name) == (file.suffix == ".nbi"):  # one kernel's index, the other's code
            file.write_bytes(file.read_bytes()[:40])
    assert run(package) == "21 compiled"
    assert run(package) == "21 cached"


def test_with_nowhere_to_write_kernels_still_run(package):
    block(package / "__pycache__")
    block(package.parent / "home")
    result, warning = run(package).splitlines()
    assert result == "21 compiled"
    assert "Set NUMBA_CACHE_DIR" in warning


def test_two_processes_compile_a_kernel_once(package):
    slowly = (
        "import time, numba.core.event as e\n"
        "e.register('numba:compile', type('Slow', (e.Listener,), "
        "{'on_start': lambda *_: time.sleep(0.7), 'on_end': lambda *_: None})())"
    )
    both = [start(package, slowly) for _ in range(2)]
    assert sorted(process.communicate()[0] for process in both) == ["21 cached\n", "21 compiled\n"]


@pytest.mark.parametrize(
    "change",
    [
        "del c.CompileResultCacheImpl",
        "load = c.IndexDataCacheFile.load; c.IndexDataCacheFile.load = lambda s, k, new=0: load(s, k)",
    ],
)
def test_the_public_cache_serves_when_numbas_private_classes_change(package, change):
    before = f"import numba, numba.core.caching as c; {change}"
    assert [run(package, before) for _ in range(2)] == ["21 compiled", "21 cached"]
    assert not list(package.glob("__pycache__/small.*"))
