"""A stand-in for CuPy and its devices, which runs the CUDA entry point on the host.

CuPy checks no argument and misreads a wrong one. This refuses whatever CuPy would misread.
"""

import ctypes
import os
import shlex
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from chaosfec.backends.compiler import find_compiler, load_library

_EXPORTS = """
extern "C" const char* parameters() { return parameters_of(NAME); }
extern "C" void launch(const unsigned* shape, void** values) { run_grid(NAME, shape, values); }
"""


class OutOfMemoryError(MemoryError):
    pass


@dataclass
class Launch:
    device: int
    grid: tuple
    block: int
    arrays: list


@dataclass(eq=False)
class DeviceArray:
    data: np.ndarray
    device: int
    cupy: "StandInCupy"

    def get(self):
        self.cupy.bytes_to_host += self.data.nbytes
        return self.data.copy()


class StandInCupy:
    def __init__(self, devices):
        self.launches = []
        self.bytes_to_host = 0
        self.before_launch = lambda launch: None  # where tests inject faults
        self.after_launch = lambda launch: None
        self._devices = devices
        self._current = threading.local()
        self.cuda = SimpleNamespace(
            Device=self._device,
            memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
            runtime=SimpleNamespace(
                getDeviceCount=lambda: devices,
                getDeviceProperties=lambda number: {"name": b"Stand-in"},
            ),
        )

    @property
    def device(self):
        return getattr(self._current, "number", 0)

    @contextmanager
    def _device(self, number):
        assert 0 <= number < self._devices, "cudaErrorInvalidDevice"
        previous, self._current.number = self.device, number
        try:
            yield
        finally:
            self._current.number = previous

    def asarray(self, array):
        return DeviceArray(np.array(array, order="K"), self.device, self)

    def zeros(self, shape, dtype):
        return DeviceArray(np.zeros(shape, dtype), self.device, self)

    def get_default_memory_pool(self):
        return SimpleNamespace(free_all_blocks=lambda: None)

    def RawKernel(self, code, name, options):
        assert isinstance(options, tuple)
        assert "--fmad=false" in options and "#include" not in code
        source = Path(__file__).with_name("device.h").read_text() + code
        command = [*find_compiler(), *shlex.split(os.environ.get("STAND_IN_FLAGS", ""))]
        library = load_library(source + _EXPORTS.replace("NAME", name), command, lambda _: None)
        library.parameters.restype = ctypes.c_char_p
        return lambda grid, block, arguments: self._launch(library, grid, block, arguments)

    def _launch(self, library, grid, block, arguments):
        assert all(type(size) is int for size in (*grid, *block))
        (x, y), (threads,) = grid, block
        assert 0 < x < 2**31 and 0 < y <= 65535 and 0 < threads <= 1024
        parameters = library.parameters().decode()
        assert isinstance(arguments, tuple) and len(arguments) == len(parameters)
        for argument, parameter in zip(arguments, parameters, strict=True):
            assert parameter != "?" and isinstance(argument, DeviceArray), "needs a device array"
            assert argument.device == self.device, "the array is on another device"
            assert argument.data.flags.c_contiguous and argument.data.dtype == np.uint64
        launch = Launch(self.device, grid, threads, [argument.data for argument in arguments])
        self.before_launch(launch)
        pointers = (ctypes.c_void_p * len(arguments))(*(a.ctypes.data for a in launch.arrays))
        library.launch((ctypes.c_uint * 3)(x, y, threads), pointers)
        self.launches.append(launch)
        self.after_launch(launch)
