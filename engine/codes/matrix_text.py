"""Cuts matrix text, as people save or paste it, into rows of values."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError

_COMMENT = re.compile(r"(#|%|//).*")
_ASSIGNMENT = re.compile(r"^\s*([A-Za-z_]\w*\s*:?=\s*)?([A-Za-z_][\w.]*(?=\(\s*(\[|$)))?")
_DTYPE = re.compile(r"\bdtype\s*=\s*[\w.'\"]+")
_BIT = re.compile(r"[01]+([.,]0*)?([eE][+-]?0+)?")
_DECIMAL_COMMA = re.compile(r"[01],0+([eE][+-]?0+)?")
_OPENING, _CLOSING = "[{(", "]})"


class Row(NamedTuple):
    line: int
    values: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")


def rows_of(text: str) -> list[Row]:
    lines = list(_content_lines(text))
    if any(bracket in line for _, line in lines for bracket in _OPENING + _CLOSING):
        pieces = list(_bracketed_rows(lines))
    else:
        pieces = [(number, row) for number, line in lines for row in _plain_rows(line)]
    return _split_values(pieces)


def _content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, without comments, titles, quotes and a leading `H =`."""
    started = False
    for number, raw in enumerate(re.split(r"\r\n?|\n", text.rstrip("\x1a")), start=1):
        line = _DTYPE.sub("", _COMMENT.sub("", raw)).replace("\ufeff", "")
        line = re.sub(r"[\"'](?=\S)(\S*?)[\"']", r"\1", line).replace("|", " ").strip()
        if not line.strip(",; \t"):
            continue
        if not started:
            bare = _ASSIGNMENT.sub("", line)
            if not re.match(r"\(?\s*([\[{]|$)", bare) and _is_title(line):
                continue
            line, started = bare, bool(bare)
        if line:
            yield number, line


def _is_title(line: str) -> bool:
    """Mostly words. A row of bits with a slip in it must not pass for a title."""
    words = re.findall(r"[^\W_]+", line)
    if not any(character.isalpha() for character in line):
        return not words and not set(line) & set(_OPENING + _CLOSING)  # a ruled line
    if re.fullmatch(r"[-+\d\s.,;eE()\[\]{}]+", line):
        return False  # numbers with exponents
    characters = "".join(words)
    mostly_bits = 2 * sum(map(characters.count, "01")) > len(characters) and len(words) == 1
    return not mostly_bits and 2 * sum(bool(_BIT.fullmatch(word)) for word in words) <= len(words)


def _plain_rows(line: str) -> list[str]:
    """Semicolons end rows if there are several values between them; if not, they part values."""
    line = re.sub(r"\s*;\s*", ";", line)
    cells = re.split(r"[;\s]+", line.strip(";"))
    if len(cells) > 1 and all(_DECIMAL_COMMA.fullmatch(cell) for cell in cells):
        line = line.replace(",", ".")
    if re.search(r"[,\s]|(^|;)[01]{2}", line):
        return line.split(";")
    return [line.replace(";", ",")]


def _bracketed_rows(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """MATLAB ends a row at a semicolon or a line's end; Python only at its closing bracket."""
    stack: list[str] = []
    row, start = "", 0
    for number, line in lines:
        continued = line.endswith("...") and "[" in "".join(stack) + line
        for part in re.split(r"([][{}();])", line[:-3] if continued else line):
            if len(part) != 1 or part not in _OPENING + _CLOSING + ";":
                start = start if row.strip(", \t") else number
                row += part + " "
                continue
            yield start, row.strip().removeprefix(",")
            row = ""
            if part in _OPENING:
                stack.append(part)
            elif part in _CLOSING and (not stack or stack.pop() != _OPENING[_CLOSING.index(part)]):
                raise InputError(f"line {number}: this {part} closes nothing. Pair the brackets.")
        if not continued and len(stack) - (stack[:1] == ["("] and "[" in stack) < 2:
            yield start, row.strip().removeprefix(",")
            row = ""
    if stack:
        raise InputError(
            f"line {lines[-1][0]}: a {stack[-1]} is never closed. Is the file cut short?"
        )


def _split_values(pieces: list[tuple[int, str]]) -> list[Row]:
    """Empty cells may pad the rows, as in a spreadsheet, but not stand for a value."""
    rows, margins = [], set()
    for number, piece in pieces:
        if not piece.strip(", \t"):
            continue
        cells = re.split(r"\s*,\s*|\s+", piece.strip())
        while cells and not cells[-1]:
            cells.pop()
        margin = next((index for index, cell in enumerate(cells) if cell), 0)
        margins.add(margin)
        row = Row(number, cells[margin:])
        if "" in row.values or len(margins) > 1:
            raise row.error("a cell is empty. Write 0 or 1 in every cell.")
        if row.values:
            rows.append(row)
    return rows
