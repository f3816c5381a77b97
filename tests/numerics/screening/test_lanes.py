"""The vector instructions against the plain operations, which stand in for them under another numba."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tcga_cuts.numerics.screening import lanes, lanes_plain
from tests.base.tasks.cluster import ROOT
from tests.numerics.screening import every_kernel

needs_simd = pytest.mark.skipif(lanes.WIDTH == 1, reason="this numba cannot emit the vector instructions")
NEWER_NUMBA = "import numba; numba.version_info = numba.version_info._replace(short=(99, 0))"
CHANGED_NUMBA = "from llvmlite import ir; ir.IRBuilder.shuffle_vector = lambda self, a, b, order: a"


def applied(module, a, b):
    """Every operation of one implementation, on pairs of numbers."""
    load, store, where, maximum, minimum = (
        getattr(module, name) for name in ("load", "store", "where", "maximum", "minimum")
    )
    exp, log, rough_exp2, rough_log = module.exp, module.log, module.rough_exp2, module.rough_log
    with_bits, low_bits = module.with_bits, np.array(255).view(np.float64).item()

    @numba.njit(error_model="numpy")
    def apply(a, b, single, out, rough):
        for i in range(len(a)):
            x, y = load(a, i), load(b, i)
            chosen = where((x < y) | ~(x == x) & (y >= 0.0), -x, abs(y) / x)
            exact = chosen, maximum(x, y), minimum(x, y), with_bits(x, 1 / 3, low_bits), exp(x), log(x)
            for k, value in enumerate(exact):
                store(out[k], i, value)
            store(rough[0], i, rough_exp2(load(single, i)))
            store(rough[1], i, rough_log(abs(load(single, i))))

    a, b = a.reshape(-1, module.WIDTH), b.reshape(-1, module.WIDTH)
    single = np.linspace(-80, 55, a.size, dtype=np.float32).reshape(a.shape)
    out, rough = np.empty((6, *a.shape)), np.empty((2, *a.shape), dtype=np.float32)
    apply(a, b, single, out, rough)
    return out.reshape(6, -1), rough.reshape(2, -1)


@needs_simd
def test_each_operation_equals_the_plain_one():
    numbers = [
        np.nan,
        np.inf,
        -np.inf,
        0,
        1,
        -1,
        1e-300,
        700,
        -700,
        *np.geomspace(1e-3, 590, 20),
        -0.3,
        -9,
        -555,
    ]
    a, b = (np.array(own, dtype=float) for own in np.meshgrid(numbers, numbers))
    (out, rough), (expected, expected_rough) = applied(lanes, a, b), applied(lanes_plain, a, b)
    np.testing.assert_array_equal(out[:4], expected[:4])
    assert_allclose(out[4:], expected[4:], rtol=1e-13)
    assert_allclose(rough[0], expected_rough[0], rtol=1.1e-4)
    assert_allclose(rough[1], expected_rough[1], rtol=0, atol=2e-4)


def in_new_process(script, **environment):
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@needs_simd
def test_an_unknown_numba_that_passes_the_check_keeps_the_vector_instructions():
    show = "print(lanes.WIDTH, len(lanes.lanes_simd._exercise.signatures))"
    done = in_new_process(f"{NEWER_NUMBA}\nfrom tcga_cuts.numerics.screening import lanes\n{show}")
    assert (done.stdout, done.stderr) == ("16 1\n", "")


def test_one_that_fails_it_gets_the_same_results_from_the_plain_operations(tmp_path):
    save = f"import numpy; numpy.savez({str(tmp_path / 'plain.npz')!r}, **every_kernel.results())"
    script = f"{NEWER_NUMBA}\n{CHANGED_NUMBA}\nfrom tests.numerics.screening import every_kernel\n{save}"
    done = in_new_process(script, NUMBA_CACHE_DIR=str(tmp_path), NUMBA_OPT="0")
    assert "genes are screened several times more slowly, with the same results" in done.stderr
    with np.load(tmp_path / "plain.npz") as plain:
        for name, expected in every_kernel.results().items():
            assert_allclose(plain[name], expected, rtol=1e-4 if name == "scan" else 1e-7, err_msg=name)
