"""The kernels give the same results without numba's internals."""

import subprocess
import sys
import tomllib

import numba
import numpy as np
import pytest

import ecgc
from ecgc.dsp import lanes, lanes_llvm, lanes_plain
from support import ROOT, noise

WITH_A_NEWER_NUMBA = """
import sys, numba, numpy, ecgc
numba.version_info = numba.version_info._replace(short=(99, 0))
from ecgc.dsp import lanes, polyphase
numpy.save("out.npy", ecgc.dsp.resample(numpy.load("in.npy"), 360, rate_hz=500))
cache_name = polyphase._weigh.py_func.__qualname__
print(lanes.IMPLEMENTATION.__name__, "ecgc.dsp.lanes_llvm" in sys.modules, cache_name)
"""


def every_operation(implementation):
    load, store, splat, total = (
        getattr(implementation, name) for name in ("load", "store", "splat", "total")
    )
    fma, times, minus, larger = (
        getattr(implementation, name) for name in ("fma", "times", "minus", "larger")
    )

    @numba.njit
    def run(x, out):
        one, other = load(x, 1), load(x, 21)
        store(out, 0, fma(one, other, splat(x[0, 0])))
        store(out, 16, minus(times(one, one), other))
        store(out, 32, larger(one, other))
        return total(one)

    return run


@pytest.mark.parametrize(("dtype", "count"), [(np.float32, lanes.SINGLES), (np.float64, lanes.DOUBLES)])
def test_both_implementations_agree_to_the_bit(dtype, count):
    runs = [every_operation(lanes_llvm), every_operation(lanes_plain)]
    for x in np.random.default_rng(0).normal(size=(20, 2, 20)).astype(dtype):
        outs = np.zeros((2, 3, 16), dtype)
        totals = [run(x, out) for run, out in zip(runs, outs, strict=True)]
        assert (totals[0], outs[0].tobytes()) == (totals[1], outs[1].tobytes())
        one, other = x[:, 1 : 1 + count]
        wanted = [one * other + x[0, 0], one * one - other, np.maximum(one, other)]
        np.testing.assert_allclose(outs[1, :, :count], wanted, atol=1e-5)
        assert totals[1] == pytest.approx(one.sum(), abs=1e-5)


def test_a_newer_numba_gets_the_plain_kernels_and_the_same_results(tmp_path):
    np.save(tmp_path / "in.npy", x := noise(2, 1000).astype(float))
    wanted = ecgc.dsp.resample(x, 360, rate_hz=500)
    assert lanes.IMPLEMENTATION is lanes_llvm
    done = subprocess.run(
        [sys.executable, "-c", WITH_A_NEWER_NUMBA], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "ecgc.dsp.lanes_plain False _weigh.lanes_plain\n", done.stderr
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), wanted)


def test_internals_that_cannot_be_imported_give_the_plain_kernels(monkeypatch):
    monkeypatch.delattr(ecgc.dsp, "lanes_llvm")
    monkeypatch.setitem(sys.modules, "ecgc.dsp.lanes_llvm", None)
    assert lanes._implementation() is lanes_plain


def test_the_bound_on_numba_is_that_of_the_package():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    bound = next(each for each in declared if each.startswith("numba")).partition(",<")[2]
    assert bound == ".".join(map(str, lanes.FIRST_UNTESTED_NUMBA))
