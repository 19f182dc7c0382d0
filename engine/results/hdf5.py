"""The results file's format, which docs/results.md specifies."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..channels import CHANNELS, all_parameters
from ..codes import Code
from ..codes.linear import MAX_LENGTH, MAX_REDUNDANCY, message_mask, restore
from ..common.errors import InputError
from ..experiments.point import Experiment, Point
from ..experiments.rates import RATES, SUM_NAMES
from ..stream.window import Window
from .additions import copy_additions
from .series import RUN, Origin, Series, check_run_count

FORMAT = "chaosfec"
FORMAT_VERSION = 1

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_CHUNK_ROWS = 2**16
_RESTORE = "Restore it from a copy, or move it away and sweep again."

Columns = Mapping[str, NDArray[Any]]


def encode(
    series: Sequence[Series], stream_version: int, earlier: Sequence[Path] = ()
) -> tuple[memoryview, dict[Path, list[str]]]:
    """The whole file, built in memory: HDF5 does not survive a failed write.

    What users added to the `earlier` files comes along. Beside the file is why some could not.
    """
    import h5py

    image, obstacles = io.BytesIO(), {}
    # From this version of HDF5 on, the file's own bookkeeping has checksums too.
    with h5py.File(image, "w", libver=("v110", "v110")) as file:
        file.attrs["format"] = np.bytes_(FORMAT)
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["stream_version"] = stream_version
        for dimensions, columns in _tables(series).items():
            for name, values in columns.items():
                dataset = _create(file, name, values)
                for axis, dimension in enumerate(dimensions):
                    if dimension not in file:
                        _create(file, dimension, np.arange(values.shape[axis])).make_scale(
                            dimension
                        )
                    dataset.dims[axis].attach_scale(file[dimension])
        for path in earlier:
            with suppress(FileNotFoundError), path.open("rb") as content:
                obstacles[path] = _keep_additions(content, file)
    return image.getbuffer(), obstacles


def decode(source: IO[bytes]) -> tuple[list[Series], int]:
    """The series and the stream version, or an InputError that says what the file is instead."""
    import h5py

    start = source.read(64)
    if start.startswith(b"CDF"):
        raise InputError("is a netCDF 3 file. In xarray, save results with engine='h5netcdf'.")
    if not start.startswith(_SIGNATURE[: len(start) or 1]):
        kind = "not HDF5" if start else "empty"
        raise InputError(f"is not a chaosfec results file (it is {kind}). Name another file.")
    trouble, fix = "is corrupt", _RESTORE
    try:
        with h5py.File(source, "r") as file:
            if "_NCProperties" in file.attrs:
                trouble = "was saved by xarray or netCDF, and is no longer a whole results file"
                fix = "Use the file that chaosfec wrote."
            _check_format(file.attrs)
            columns = {name: _read(file[name]) for name in _names(file)}
            stream_version = _number(file.attrs["stream_version"])
    except InputError:
        raise
    except Exception as error:  # h5py has no exception class of its own
        if "truncated" in str(error) or len(start) < 64:
            raise InputError(f"is truncated: its end is missing. {_RESTORE}") from None
        raise InputError(f"{trouble} ({error}). {fix}") from None
    try:
        return _series(columns), stream_version
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{trouble}: its tables do not fit ({error}). {fix}") from None


def _keep_additions(content: IO[bytes], target: Any) -> list[str]:
    import h5py

    try:
        with h5py.File(content, "r") as source:
            dimensions = {dimension for group in _tables([]) for dimension in group}
            widths = {name for name in source if re.fullmatch(r"string\d+", name)}  # xarray's
            return copy_additions(source, {*_names(source), *dimensions, *widths}, target)
    except Exception as error:
        return [f"HDF5 cannot copy them ({error})"]


def _create(file: Any, name: str, values: NDArray[Any]) -> Any:
    rest = values.shape[1:]
    chunks = (max(1, min(len(values), _CHUNK_ROWS // math.prod(rest))), *rest)
    room = (max(1, len(values)), *rest)
    return file.create_dataset(name, data=values, chunks=chunks, maxshape=room, fletcher32=True)


def _tables(series: Sequence[Series]) -> dict[tuple[str, ...], Columns]:
    """Every dataset, under its dimensions."""
    experiments = [part.experiment for part in series]
    points = [experiment.point for experiment in experiments]
    codes = {code: index for index, code in enumerate(dict.fromkeys(p.code for p in points))}
    origins = list(dict.fromkeys(origin for part in series for origin in part.origins))
    runs = np.concatenate([np.zeros(0, RUN), *(part.runs for part in series)])
    sizes = [len(part) for part in series]
    renumbered = [np.take([origins.index(o) for o in s.origins], s.runs["origin"]) for s in series]

    width = max((code.length for code in codes), default=1)
    height = max([1, *(code.redundancy for code in codes)])
    matrices = np.zeros((len(codes), height, width), np.uint8)
    masks = np.zeros((len(codes), width), np.uint8)
    for code, index in codes.items():
        matrices[index, : code.redundancy, : code.length] = code.parity_check
        masks[index, : code.length] = message_mask(code)

    parameters = [point.channel.parameters for point in points]
    return {
        ("run",): {
            "point": np.repeat(np.arange(len(series)), sizes),
            "seed": runs["seed"],
            "blocks": np.repeat(_integers([e.blocks for e in experiments]), sizes),
            **dict(zip(SUM_NAMES, runs["sums"].T, strict=True)),
            "seconds": runs["seconds"],
            "origin": np.concatenate([_integers([]), *renumbered]),
        },
        ("points",): {
            "code": _integers([codes[point.code] for point in points]),
            "decoder": _texts([point.decoder for point in points]),
            "depth": _integers([point.depth for point in points]),
            "channel": _texts([point.channel.name for point in points]),
            **{n: np.array([p.get(n, math.nan) for p in parameters]) for n in all_parameters()},
            "x0": np.array([experiment.window.x0 for experiment in experiments]),
            "jitter": np.array([experiment.window.jitter for experiment in experiments]),
        },
        ("codes",): {
            "code_name": _texts([code.name for code in codes]),
            "n": _integers([code.length for code in codes]),
            "k": _integers([code.dimension for code in codes]),
        },
        ("codes", "check", "bit"): {"parity_check": matrices},
        ("codes", "bit"): {"is_message": masks},
        ("origins",): {
            name: _texts([getattr(origin, name) for origin in origins]) for name in Origin._fields
        },
    }


def _integers(values: list[int]) -> NDArray[np.int64]:
    return np.array(values, np.int64)


def _texts(values: list[str]) -> NDArray[np.bytes_]:
    """Of fixed length, which alone can carry a checksum; netCDF takes a length of 1 for a char."""
    import h5py

    encoded = [value.encode() for value in values]
    return np.array(encoded, h5py.string_dtype("utf-8", max([2, *map(len, encoded)])))


def _check_format(attributes: Any) -> None:
    name = attributes["format"] if "format" in attributes else None  # noqa: SIM401 (get hides damage)
    if not isinstance(name, str | bytes) or name not in (FORMAT, FORMAT.encode()):
        raise InputError(
            "is not a chaosfec results file (it is another program's HDF5). Name another file."
        )
    if (version := _number(attributes["format_version"])) > FORMAT_VERSION:
        raise InputError(
            f"has format version {version}, which is newer than this chaosfec reads "
            f"({FORMAT_VERSION}). Upgrade chaosfec."
        )


def _number(attribute: Any) -> int:
    """netCDF saves a number as an array of one."""
    return int(np.asarray(attribute).item())


def _names(file: Any) -> list[str]:
    """A channel parameter may be absent, since a file can be older than a channel."""
    names = [name for columns in _tables([]).values() for name in columns]
    return [name for name in names if name not in all_parameters() or name in file]


def _read(dataset: Any) -> NDArray[Any]:
    check_run_count(dataset.size // (MAX_LENGTH * MAX_REDUNDANCY if dataset.ndim > 1 else 1))
    values = np.asarray(dataset[()])
    if values.dtype == "S1" and values.ndim == 2:  # xarray's other way to save strings
        return values.view(f"S{values.shape[1]}")[:, 0]
    return values


def _series(columns: Columns) -> list[Series]:
    origins = tuple(
        Origin(*(text.decode() for text in row))
        for row in zip(*(columns[name] for name in Origin._fields), strict=True)
    )
    if any(
        columns[name].dtype.kind not in "iu" for name in ("point", "seed", "blocks", *SUM_NAMES)
    ):
        raise ValueError("its counts are not integers")
    runs = np.zeros(len(columns["point"]), RUN)
    for name in ("seed", "seconds", "origin"):
        runs[name] = columns[name]
    for index, name in enumerate(SUM_NAMES):
        runs["sums"][:, index] = columns[name]
    points, blocks = columns["point"], columns["blocks"]
    order = np.lexsort((runs["seed"], blocks, points))
    if (np.diff(order) != 1).any():
        runs, points, blocks = runs.take(order), points[order], blocks[order]

    codes = [_code(columns, index) for index in range(len(columns["n"]))]
    starts = np.flatnonzero(np.diff(points, prepend=-1) | np.diff(blocks, prepend=-1))
    series = [
        Series(_experiment(columns, codes, int(points[start]), int(blocks[start])), part, origins)
        for start, part in zip(starts, np.split(runs, starts)[1:], strict=True)
    ]
    for part in series:
        _check_runs(part)
    return series


def _code(columns: Columns, index: int) -> Code:
    length, dimension = columns["n"][index], columns["k"][index]
    matrix = columns["parity_check"][index, : length - dimension, :length].astype(np.uint8)
    parity = np.flatnonzero(columns["is_message"][index, :length] == 0).tolist()
    if matrix.max(initial=0) > 1 or not np.array_equal(matrix[:, parity], np.eye(len(matrix))):
        raise ValueError("a parity-check matrix is not systematic")
    return restore(matrix, parity, columns["code_name"][index].decode())


def _experiment(columns: Columns, codes: list[Code], index: int, blocks: int) -> Experiment:
    name = columns["channel"][index].decode()
    if name not in CHANNELS:
        raise ValueError(f"the channel {name!r} is unknown; a newer chaosfec may know it")
    if min(index, columns["code"][index]) < 0:
        raise ValueError("an index is negative")
    channel = CHANNELS[name](*(columns[each][index] for each in CHANNELS[name].described()))
    decoder, depth = columns["decoder"][index].decode(), columns["depth"][index]
    point = Point(codes[columns["code"][index]], decoder, depth, channel)
    return Experiment(point, blocks, Window(columns["x0"][index], columns["jitter"][index]))


def _check_runs(series: Series) -> None:
    most, origin = series.experiment.trials, series.runs["origin"]
    if series.sums.min() < 0 or (series.sums[:, : len(RATES)].max(axis=0) > most).any():
        raise ValueError("a count is impossible")
    if (np.diff(series.seeds, prepend=-1) <= 0).any():
        raise ValueError("a seed is negative or there twice")
    if origin.min() < 0 or origin.max() >= len(series.origins):
        raise ValueError("a run has no origin")
