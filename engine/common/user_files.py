"""Opens the files that users name, in whatever encoding they were saved."""

import codecs
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .errors import InputError

PathLike = str | os.PathLike[str]

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_small_file(path: PathLike, kind: str, limit: int) -> bytes:
    """The whole of a file of at most `limit` bytes. `kind` names it in messages."""
    path = Path(os.path.expanduser(path))
    try:
        if path.is_dir():
            raise InputError(f"This is a folder. Name a {kind} file.")
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read this {kind} file ({cause}). Check the path.") from None
    if len(content) > limit:
        raise InputError(
            f"The file is past the size limit of {limit // 2**20} MiB for a {kind}. "
            "Check that it is the right file."
        )
    return content


def output_path(path: PathLike, inputs: Iterable[object] = ()) -> Path:
    """Checked before the work is done. It may replace neither results nor one of the inputs."""
    found = Path(os.path.expanduser(path))
    if found.is_dir() or not found.parent.is_dir():
        raise InputError(f"Cannot write {path}: name a file in a folder that exists.")
    if found.exists():
        if not found.is_file():
            raise InputError(f"Cannot write {path}: it is not a plain file. Choose another name.")
        others = [Path(os.path.expanduser(x)) for x in inputs if isinstance(x, str | os.PathLike)]
        with found.open("rb") as file:
            if file.read(4) == b"\x89HDF" or any(x.exists() and x.samefile(found) for x in others):
                raise InputError(f"{path} holds results or an input. Choose another name.")
    return found.resolve()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole."""
    draft = path.with_name(f".chaosfec-{secrets.token_hex(8)}")
    try:
        with draft.open("xb") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path} ({error.strerror}). Choose another place.") from None
    finally:
        draft.unlink(missing_ok=True)


def encoding_of(start: bytes) -> str:
    """From a byte-order mark, or else from where the zero bytes of UTF-16 fall."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return name
    if b"\0" in start:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return "utf-8-sig"


def as_text(content: bytes) -> str | None:
    """With plain line endings, or None for a binary file.

    Digits are the same in every code page, so a wrong guess can only garble a comment.
    """
    try:
        text = content.decode(encoding_of(content))
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        return None
    return text.rstrip("\x1a").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
