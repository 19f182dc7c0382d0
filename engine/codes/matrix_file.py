"""Reads a matrix file. Its content decides the format, never its name."""

import codecs
import io
import stat
import warnings
from pathlib import Path

import numpy as np

from ..common.arrays import Bits
from ..common.errors import InputError
from .alist import read_alist
from .dense import is_dense, read_dense
from .linear import as_bits
from .matrix_text import rows_of

MAX_FILE_BYTES = 4 * 2**20

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive, such as .xlsx or .npz",
    b"MATLAB 5.0 MAT": "a .mat file",
    b"MATLAB 7.3 MAT": "a .mat file",
    b"\x89HDF": "an HDF5 file",
    b"\x1f\x8b": "a gzip archive",
}
_FIX = "Save the matrix as text, alist or .npy."


def read_matrix(path: Path) -> Bits:
    content = _read_bytes(path)
    if content.startswith(b"\x93NUMPY"):
        return _read_npy(content)
    for magic, kind in _OTHER_FORMATS.items():
        if content.startswith(magic):
            raise InputError(f"This is {kind}. {_FIX}")
    rows = rows_of(_decode(content))
    if not rows:
        raise InputError("It holds no matrix. Write a row of 0s and 1s on each line.")
    return read_dense(rows) if is_dense(rows) else read_alist(rows)


def _read_bytes(path: Path) -> bytes:
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise InputError("This is a folder. Name a matrix file.")
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read this matrix file ({cause}). Check the path.") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"The file is past the size limit of {MAX_FILE_BYTES // 2**20} MiB, which holds any "
            "matrix with n <= 256. Check that it is the right file."
        )
    return content


def _read_npy(content: bytes) -> Bits:
    try:
        with warnings.catch_warnings(action="ignore"):
            array = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # NumPy's header parser raises many kinds
        raise InputError(f"This .npy file is damaged or holds objects ({error}). {_FIX}") from None
    return as_bits("matrix", array)


def _decode(content: bytes) -> str:
    """Digits are the same in every code page, so a wrong guess can only garble a comment."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    encoding = next(marked, "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content:
        high_first = content[::2].count(0) > content[1::2].count(0)
        encoding = "utf-16-be" if high_first else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"This is a binary file, or text that was cut short. {_FIX}")
    return text
