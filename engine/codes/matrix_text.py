"""Cuts matrix text, as people save or paste it, into rows of values."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..common.errors import InputError

# A spreadsheet's #REF! or #### is a broken cell, and must not hide its row as a comment would.
_BROKEN_CELL = r"#(?:N/A|[A-Z/0]+[!?]|(?<!##)#+(?=\s*[,;\t]\s*[01]))"
_COMMENT = re.compile(rf"^((?:{_BROKEN_CELL}|[^#%/]|/(?!/))*).*")
_ASSIGNMENT = re.compile(r"^\s*([A-Za-z_]\w*\s*:?=\s*)?([A-Za-z_][\w.]*(?=\(\s*(\[|$)))?")
_DTYPE = re.compile(r"\bdtype\s*=\s*[\w.'\"]+")
_VALUE = re.compile(r"[01]+(e0*)?|nan?|inf|true|false", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[01],0+([eE][+-]?0+)?")
_OPENING, _CLOSING = "[{(", "]})"
_BRACKETS = frozenset(_OPENING + _CLOSING)

Lines = list[tuple[int, str]]


class Row(NamedTuple):
    line: int
    values: list[str]
    empty_cells: tuple[int, ...] = ()  # the places of those before the last value

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")


def rows_of(text: str) -> list[Row]:
    lines = list(_content_lines(text))
    if any(_BRACKETS & set(line) for _, line in lines):
        pieces = list(_bracketed_rows(lines))
    else:
        pieces = [(number, row) for number, line in lines for row in _plain_rows(line)]
    return [row for piece in pieces if (row := _split_values(*piece)).values]


def _content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, without comments, titles and a leading `H =`."""
    started = False
    for number, raw in enumerate(re.split(r"\r\n?|\n", text.rstrip("\x1a")), start=1):
        line = _DTYPE.sub("", _COMMENT.sub(r"\1", raw))
        line = re.sub(r"[^\S\t]+|\|", " ", line.replace("\ufeff", "")).rstrip()
        line = re.sub(r"([\"'])([^\"']{0,40})\1", _unquoted, line)
        if not line.strip(",;` \t"):
            continue
        if not started:
            bare = _ASSIGNMENT.sub("", line)
            if not re.match(r"\(?\s*([\[{]|$)", bare) and _is_title(line):
                continue
            line, started = (line if bare == line.lstrip() else bare), bool(bare)
        if line:
            yield number, line


def _unquoted(quoted: re.Match[str]) -> str:
    return quoted[2].replace(",", ".") if _DECIMAL_COMMA.fullmatch(quoted[2]) else quoted[2]


def _is_title(line: str) -> bool:
    """Mostly words. A row of bits with a slip in it must not pass for a title."""
    if "#" in line:
        return False
    words = re.findall(r"[^\W_]+", line)
    if not words:
        return not _BRACKETS & set(line)  # a ruled line
    if not re.search(r"[^\W\d_eE]", line):
        return False  # nothing but numbers
    if len(words) == 1:
        return 2 * sum(map(words[0].count, "01")) <= len(words[0])
    values = [bool(_VALUE.fullmatch(word)) for word in words]
    return 2 * sum(values) + values[0] <= len(words)


def _plain_rows(line: str) -> list[str]:
    """Semicolons end rows if there are several values between them; if not, they part values."""
    line = re.sub(r"\s*;\s*", ";", line.strip(" "))
    cells = re.split(r"[;\s]+", line.strip("; \t"))
    if len(cells) > 1 and all(_DECIMAL_COMMA.fullmatch(cell) for cell in cells):
        line = line.replace(",", ".")
    if "," not in line:
        line = line.replace("\t", ",")
    if re.search(r"[,\s]|(^|;)[01]{2}", line):
        return line.split(";")
    return [line.replace(";", ",")]


def _bracketed_rows(lines: Lines) -> Iterator[tuple[int, str]]:
    """MATLAB ends a row at a semicolon or a line's end; Python only at its closing bracket."""
    stack: list[str] = []
    row, start = "", 0
    is_whole = False  # the outermost brackets hold a matrix, and not just one row
    for number, line in lines:
        continued = line.endswith("...")
        for part in [*re.split(r"([][{}();])", line.removesuffix("...")), "\n"]:
            if part not in (*_BRACKETS, ";", "\n"):
                start = start if row.strip(", \t") else number
                row += part + " "
                continue
            depth = len(stack) - (stack[:1] == ["("] and "[" in stack)  # array( adds no level
            if part == "\n" and (continued or depth > 1):
                continue
            if is_whole and not stack and (part in _OPENING or row.strip(", \t")):
                raise InputError(f"line {number}: a second matrix starts. Keep one to a file.")
            is_whole |= depth > 1 or (depth == 1 and part in ";\n")
            yield start, row.strip().removeprefix(",")
            row = ""
            if part in _OPENING:
                stack.append(part)
            elif part in _CLOSING and (not stack or stack.pop() != _OPENING[_CLOSING.index(part)]):
                raise InputError(f"line {number}: this {part} closes nothing. Pair the brackets.")
    if stack or row.strip():
        cause = f"a {stack[-1]} is never closed" if stack else "the last row goes on"
        raise InputError(f"line {lines[-1][0]}: {cause}. Is the file cut short?")


def _split_values(number: int, piece: str) -> Row:
    cells = [cell.split() for cell in piece.rstrip(", \t").split(",")]
    empty = tuple(index for index, cell in enumerate(cells) if not cell)
    return Row(number, [value for cell in cells for value in cell], empty)
