"""The GPU path without a GPU: real NVRTC, the real CuPy with no driver, and stand-in devices."""

import re
import sys
import threading
from collections import Counter

import numpy as np
import pytest
from helpers import run, sums, wait_until
from stand_in import OutOfMemoryError

import chaosfec
from benchmarks.nvrtc import ARCHITECTURES, compile_kernel
from chaosfec import Pwl, Tent
from chaosfec.backends import cuda
from chaosfec.backends.kernel_source import all_variants
from chaosfec.common.errors import BackendError
from chaosfec.running import driver

GRID = {"channels": [Tent(0.1), Pwl(0.1, 0.2)], "blocks": 20_000, "seeds": 12}


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(driver, "_batch_steps", lambda *_: 10**5)


def past_self_check(cupy):
    chaosfec.sweep(backend="cuda", **GRID | {"blocks": 1, "seeds": 1})
    cupy.launches.clear()
    cupy.bytes_to_host = 0
    return cupy


@pytest.mark.parametrize("variant", all_variants(), ids=str)
def test_nvrtc_compiles_for_every_architecture(variant):
    pytest.importorskip("cupy")
    from cupy.cuda import nvrtc

    for architecture in set(ARCHITECTURES) & set(nvrtc.getSupportedArchs()):
        compiled = compile_kernel(variant, architecture)
        assert compiled.cubin.startswith(b"\x7fELF") and "warning" not in compiled.log
        assert "fma." not in compiled.ptx and "mul.rn.f64" in compiled.ptx
        assert len(re.findall(r"\.param \.u64 .*count_errors_param", compiled.ptx)) == 4


def test_the_real_cupy_without_a_driver_falls_back_in_one_line():
    pytest.importorskip("cupy")
    try:
        cuda.device_count()
        pytest.skip("this machine has a GPU")
    except BackendError:
        done = run("sweep --gpu --blocks 100 --seeds 1")
    notice, summary = done.stderr.splitlines()
    assert done.returncode == 0
    assert notice.startswith("Using the CPU: ") and summary.startswith("native")


def test_the_real_cupy_has_all_that_the_stand_in_pretends():
    cupy = pytest.importorskip("cupy")
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)
    assert callable(cupy.get_default_memory_pool().free_all_blocks)
    assert callable(cupy.cuda.runtime.getDeviceProperties) and callable(cupy.ndarray.get)
    assert hasattr(cupy.cuda.Device, "__enter__")
    assert cupy.RawKernel("", "name", options=cuda.NVRTC_OPTIONS).options == cuda.NVRTC_OPTIONS


def test_without_cupy_gpu_falls_back_and_cuda_is_an_error(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert chaosfec.sweep(gpu=True, **GRID).summary.startswith("native")
    assert caplog.messages == [
        "Using the CPU: CuPy is not installed; install the cuda12 or cuda13 extra."
    ]
    with pytest.raises(chaosfec.ChaosfecError, match="cuda backend cannot run"):
        chaosfec.sweep(backend="cuda", **GRID)


def test_a_device_that_miscounts_is_refused(gpus, caplog):
    def miscount(launch):
        launch.arrays[-1][-1, 3] += np.uint64(launch.device == 0)

    gpus(2).after_launch = miscount
    results = chaosfec.sweep(gpu=True, **GRID)
    assert sums(results) == sums(chaosfec.sweep(**GRID))
    assert "GPU 0" not in results.summary and "disagrees with NumPy" in caplog.text
    assert chaosfec.sweep(devices=[0], **GRID).summary.startswith("native")


def test_the_default_sweep_fills_a_large_gpu_in_short_launches(gpus):
    cupy = past_self_check(gpus())

    def skip_the_work(launch):
        launch.threads = int(launch.arrays[0][:, 3].sum())
        launch.arrays[0][:, 3] = 0

    cupy.before_launch = skip_the_work
    chaosfec.sweep(backend="cuda")
    threads = np.array([launch.threads for launch in cupy.launches])
    assert threads.max() * 7819 <= cuda.LAUNCH_STEPS
    assert threads.min() >= 128 * 1280  # 40 warps for each of 128 SMs
    assert cupy.bytes_to_host == 30 * 32 * 12 * 8


def test_all_gpus_work_and_a_faster_one_takes_more(gpus, small_batches):
    cupy = past_self_check(gpus(3))

    def hold_up_gpu_2(launch):
        if launch.device == 2:
            wait_until(lambda: len(cupy.launches) >= 22)

    cupy.before_launch = hold_up_gpu_2
    assert sums(chaosfec.sweep(gpu=True, **GRID)) == sums(chaosfec.sweep(**GRID))
    shares = Counter(launch.device for launch in cupy.launches)
    assert shares[2] == 2 and shares[0] >= 2 and shares[1] >= 2 and shares.total() == 24


def test_devices_picks_gpus(gpus, small_batches):
    cupy = gpus(3)
    chaosfec.sweep(devices=[2, 0], **GRID)
    assert {launch.device for launch in cupy.launches} == {0, 2}
    with pytest.raises(chaosfec.InputError, match="no GPU 3"):
        chaosfec.sweep(devices=[3], **GRID)


def test_out_of_memory_retries_with_a_smaller_batch(gpus):
    def limit(launch):
        if launch.grid[0] > 3:
            raise OutOfMemoryError

    cupy = past_self_check(gpus())
    cupy.before_launch = limit
    assert sums(chaosfec.sweep(backend="cuda", **GRID)) == sums(chaosfec.sweep(**GRID))
    assert len(cupy.launches) >= 8


@pytest.mark.parametrize("fault", [RuntimeError("cudaErrorLaunchFailure"), OutOfMemoryError()])
def test_a_failing_gpu_is_reported_and_its_runs_go_to_the_others(
    gpus, small_batches, caplog, fault
):
    def fail(launch):
        if launch.device == 1:
            raise fault

    past_self_check(gpus(2)).before_launch = fail
    assert sums(chaosfec.sweep(gpu=True, **GRID)) == sums(chaosfec.sweep(**GRID))
    (notice,) = caplog.messages
    assert notice.startswith("GPU 1 (Stand-in) failed")


def test_when_the_last_gpu_fails_the_finished_runs_are_saved(gpus, small_batches):
    cupy, allowance = past_self_check(gpus()), threading.Semaphore(5)

    def fail(launch):
        if not allowance.acquire(blocking=False):
            raise RuntimeError("cudaErrorECCUncorrectable")

    cupy.before_launch = fail
    with pytest.raises(chaosfec.SweepError, match="ECC") as caught:
        chaosfec.sweep(gpu=True, out="r.h5", **GRID)
    assert len(caught.value.results) == len(chaosfec.load("r.h5")) == 5


def test_doctor_has_a_row_for_each_gpu(gpus, monkeypatch):
    monkeypatch.setattr(cuda.CudaBackend, "grain", 2**24)
    gpus(2)
    rows = chaosfec.doctor()
    assert [row["backend"] for row in rows] == ["cuda", "cuda", "native", "numpy"]
    assert all(row["works"] and row["bits_per_second"] > 0 for row in rows)
