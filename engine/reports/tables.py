"""Rows as a plain table that fits 80 columns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from ..channels import PARAMETERS
from ..experiments.point import Row
from ..experiments.rates import Rate

WIDTH = 80
_GAP = "  "
_LABELS = ("code", "decoder", "depth", "run_blocks", "x0", "jitter", "channel", *PARAMETERS)


def result_lines(rows: Iterable[Row], rate: Rate, confidence: float) -> Iterator[str]:
    """The estimate, its interval and the exact value, after as many labels as fit."""
    figures = {
        "seed": "seed",
        "seeds": "seeds",
        rate.counter: "errors",
        rate.name: rate.name,
        f"{rate.name}_low": "low",
        f"{rate.name}_high": "high",
        f"{rate.name}_exact": "exact",
    }
    cells = [_cells(row, figures) for row in rows]
    if cells:
        if "seed" in cells[0]:
            del figures["seeds"]
        caption = f"{rate.title}, with {100 * confidence:g}% intervals"
        yield from _grouped(cells, {k: v for k, v in figures.items() if k in cells[0]}, caption)


def theory_lines(rows: Iterable[Row], rates: Sequence[Rate]) -> Iterator[str]:
    figures = {f"{rate.name}_exact": rate.name for rate in rates}
    yield from _grouped([_cells(row, figures) for row in rows], figures, "Exact rates")


def aligned(rows: Sequence[Sequence[str]], left: Sequence[bool]) -> list[str]:
    """The columns marked in `left` are set flush left, and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    template = _GAP.join(f"{{:{'<' if left[i] else '>'}{w}}}" for i, w in enumerate(widths))
    return [template.format(*row).rstrip() for row in rows]


def wrapped(parts: Iterable[str], separator: str = ", ") -> Iterator[str]:
    """Lines that break only between the parts."""
    line = ""
    for part in parts:
        if line and len(line) + len(separator) + len(part) >= WIDTH:
            yield line + separator.rstrip()
            line = part
        else:
            line += separator * bool(line) + part
    if line:
        yield line


def _cells(row: Row, figures: Iterable[str]) -> dict[str, str]:
    cells = {name: _label(row[name]) for name in _LABELS if name in row}
    return cells | {name: _figure(row[name]) for name in figures if name in row}


def _label(value: object) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def _figure(value: object) -> str:
    if isinstance(value, float) and value:
        return f"{value:.6f}" if value >= 1e-3 else f"{value:.3e}"
    return "-" if value is None else "0" if value == 0 else str(value)


def _grouped(rows: list[dict[str, str]], figures: dict[str, str], caption: str) -> Iterator[str]:
    """Labels that never change go above the table; so do others, as headings, until it fits."""
    values = {name: {row[name] for row in rows} for name in _LABELS if name in rows[0]}
    labels = [n for n, seen in values.items() if len(seen) > 1 or (n in PARAMETERS and any(seen))]
    constant = [n for n, seen in values.items() if n not in labels and any(seen)]
    titles = {name: name for name in labels} | figures
    widths = {n: max(len(title), *(len(row[n]) for row in rows)) for n, title in titles.items()}
    headings = []
    while labels and sum(widths[n] + len(_GAP) for n in [*labels, *figures]) > WIDTH + len(_GAP):
        # The label that changes least often, so that groups are long.
        headings.append(min(labels, key=lambda n: sum(1 for _ in groupby(r[n] for r in rows))))
        labels.remove(headings[-1])
    headings.sort(key=_LABELS.index)

    def describe(row: dict[str, str], names: Sequence[str]) -> Iterator[str]:
        return wrapped(_named(name, row[name]) for name in names if _is_news(name, row[name]))

    yield caption
    yield from describe(rows[0], constant)
    columns = [*labels, *figures]
    left = [name in ("code", "decoder", "channel") for name in columns]
    header, *lines = aligned(
        [[titles[n] for n in columns], *([r[n] for n in columns] for r in rows)], left
    )
    groups: dict[tuple[str, ...], list[int]] = {}
    for index, row in enumerate(rows):
        groups.setdefault(tuple(row[name] for name in headings), []).append(index)
    for indices in groups.values():
        yield ""
        yield from wrapped(_named(n, rows[indices[0]][n]) for n in headings if rows[indices[0]][n])
        yield header
        yield from (lines[index] for index in indices)


def _is_news(name: str, value: str) -> bool:
    return (name, value) not in (("depth", "1"), ("jitter", "1"), ("x0", "0.333333"))


def _named(name: str, value: str) -> str:
    forms = {"code": "{}", "decoder": "{} decoder", "channel": "{} channel"}
    return (forms | {"run_blocks": "{} blocks per seed"}).get(name, name + " {}").format(value)
