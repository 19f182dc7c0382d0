"""Reads and writes results files, so that a crash or a second writer never damages one."""

import os
import shlex
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..common.errors import ChaosfecError, InputError
from ..common.notices import notices
from ..common.user_files import PathLike
from . import hdf5
from .additions import refusal
from .series import Series, by_experiment, with_names_apart

_OTHER_FORMATS = {".csv": "csv", ".tsv": "csv", ".xls": "csv", ".xlsx": "csv", ".json": "json"}
_OTHER_FORMATS |= {".txt": "table", ".md": "table"}
_FIGURES = (".png", ".svg", ".pdf")


def resolved(path: PathLike) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))


def read(path: PathLike) -> tuple[list[Series], int]:
    """The series and their stream version. It needs no lock, since files are replaced whole."""
    path = Path(os.path.expanduser(path))
    try:
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "a device or pipe"
            raise InputError(f"is {kind}, not a results file. Name a file such as results.h5.")
        with path.open("rb") as source:
            series, stream_version = hdf5.decode(source)
        return with_names_apart(series), stream_version
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}). Check the path.") from None
    except InputError as error:
        raise InputError(f"{path} {error}") from None


class Store:
    """A results file that this process holds the lock on, and the runs it had then."""

    def __init__(self, path: Path, name: str, series: list[Series], stream_version: int) -> None:
        self.name, self.series = name, series
        self.path, self._stream_version = path, stream_version

    def write(self, series: Sequence[Series], sources: Sequence[Path] = ()) -> None:
        """Replaces the file's runs by these, which must include the ones it had.

        What users added to it stays, and is joined by what they added to the files `sources`.
        """
        temporary = _beside(self.path, "tmp")
        try:
            image = self.image(by_experiment(series), sources)
            with temporary.open("xb") as file:
                file.write(image)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # a new file, or a file system without modes
                shutil.copymode(self.path, temporary)
            _replace(temporary, self.path)
        except OSError as error:
            raise ChaosfecError(
                f"Cannot save {self.name} ({error.strerror}). Its last good version, if any, is "
                "intact. Free some space or restore the folder, then repeat the command."
            ) from None
        finally:
            with suppress(OSError):
                temporary.unlink()

    def image(self, series: Sequence[Series], sources: Sequence[Path] = ()) -> memoryview:
        earlier = list(dict.fromkeys([self.path, *sources]))
        image, obstacles = hdf5.encode(series, self._stream_version, earlier)
        if own := obstacles.pop(self.path, None):
            raise InputError(f"{self.name} {refusal(own)}")
        for path, reasons in obstacles.items():
            for reason in reasons:
                notices.warning("An addition to %s is left there, since %s.", path.name, reason)
        return image


@contextmanager
def locked(path: PathLike, stream_version: int) -> Iterator[Store]:
    """Refuses, before any work, a file that is in use, not ours or not writable.

    The operating system drops the lock when its holder dies, so none is ever stale.
    """
    from filelock import FileLock, Timeout

    name, real = os.fspath(path), resolved(path)
    if os.path.exists(real) and not os.path.isfile(real):
        read(name or ".")  # says what it is instead
    if not os.path.isdir(real.parent) or name.endswith(("/", os.sep)):
        raise InputError(f"Cannot write {name}: there is no such folder. Create it first.")
    lock = FileLock(_beside(real, "lock"))
    try:
        # First, because the lock takes some refusals of the file system for another writer.
        tempfile.TemporaryFile(dir=real.parent).close()
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{name} is locked: another sweep or merge is writing it. "
            "Wait for that, or use another file and merge the two."
        ) from None
    except OSError as error:
        raise _unwritable(name, error.strerror) from None
    try:
        store = Store(real, name, _existing(real, name, stream_version), stream_version)
        if real.exists():
            store.image([])  # refuses now what could not be kept later
        _say_if_misnamed(name)
        yield store
    finally:
        with suppress(OSError):
            _beside(real, "lock").unlink()  # while it is held, so that no one else holds it
        lock.release()


def _existing(path: Path, name: str, stream_version: int) -> list[Series]:
    temporary = _beside(path, "tmp")
    try:
        temporary.unlink(missing_ok=True)  # left by a writer that was killed
    except OSError as error:
        raise _unwritable(name, error.strerror) from None
    if not os.path.exists(path):
        return []
    series, found = read(name)
    if not os.access(path, os.W_OK):
        raise _unwritable(name, "it is read-only")
    if found != stream_version:
        raise InputError(
            f"{name} holds runs of stream version {found}, which cannot be pooled with those of "
            f"version {stream_version}. Use another file."
        )
    return series


def _say_if_misnamed(name: str) -> None:
    path = Path(name)
    if form := _OTHER_FORMATS.get(path.suffix.lower()):
        other = path.with_name(f"{path.stem}-rows.{'txt' if form == 'table' else form}")
        command = f"show {shlex.quote(name)} --format {form} > {shlex.quote(str(other))}"
    elif path.suffix.lower() in _FIGURES:
        form, other = "a figure", path.with_stem(f"{path.stem}-plot")
        command = f"plot {shlex.quote(name)} --out {shlex.quote(str(other))}"
    else:
        return
    wanted = {"csv": "CSV", "json": "JSON", "table": "text"}.get(form, form)
    notices.warning(
        "%s is written as HDF5, whatever its name. For %s, run: chaosfec %s", name, wanted, command
    )


def _unwritable(name: str, cause: str | None) -> InputError:
    return InputError(f"Cannot write {name} ({cause}). Choose another file or folder.")


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name}.{suffix}")


def _replace(source: Path, target: Path) -> None:
    """Windows refuses to replace a file while a reader has it open, so this waits a little."""
    for _ in range(25):
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(0.2)
    os.replace(source, target)
