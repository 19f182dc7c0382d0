"""Rows as a plain table that fits 80 columns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

from ..channels.kinds import (
    CHANNELS,
    all_parameters,
    is_derived,
    is_named_for_a_kind,
    parameter_columns,
    usual_value,
)
from ..codes.text import code_phrases
from ..common.text import GAP, WIDTH, aligned, percent, wrapped
from ..grid.columns import NAMES, label_columns
from ..grid.point import Row
from ..grid.rates import Rate, are_of_packets
from ..methods import METHODS

_USUAL = {"depth": "1", "method": "step", "jitter": "1", "x0": "0.333333", "stagger": "1"}
OUTSIDE = "!"
_IN_PACKETS = {"blocks": "groups"}

_PHYSICAL = {name for name, kind in CHANNELS.items() if kind.is_physical}

Cells = dict[str, str]


@dataclass(frozen=True)
class Table:
    """Rows as text, with the labels that never change set apart from those that do."""

    caption: str
    rows: list[Cells]
    labels: list[str]
    figures: dict[str, str]  # each column's title
    preamble: list[list[str]]  # phrases, in sentences: what each code is, and what all rows share

    @classmethod
    def of(
        cls, caption: str, rows: Iterable[Row], figures: dict[str, str], rate: Rate | None = None
    ) -> "Table":
        """With a `rate`, its title goes before the caption."""
        cells, codes, names, units = [], {}, list[str](), {}
        is_physical = False
        for row in rows:
            names = names or [name for name in (*label_columns(row), "span") if name not in figures]
            units[row["unit"]] = row
            cells.append({name: _label(row[name]) for name in names})
            cells[-1] |= {name: "" for name in names if _goes_unsaid(name, row)}
            cells[-1] |= {name: _figure(row[name]) for name in figures if name in row}
            is_physical |= row["channel"] in _PHYSICAL
            cells[-1]["mean_p"] = "-" if row["mean_p"] is None else f"{row['mean_p']:.3e}"
            if row["code"] not in codes and "code" not in figures:
                codes[row["code"]] = code_phrases(row)
        values = {name: {row[name] for row in cells} for name in names}
        # What all the rows of one kind share, as maps a formula, needs no column.
        of_a_kind = [n for n in names if is_named_for_a_kind(n) and len(values[n] - {""}) == 1]
        values |= {name: values[name] - {""} for name in of_a_kind}
        always = [name for name in parameter_columns(names) if name not in (*NAMES, *of_a_kind)]
        labels = [n for n, seen in values.items() if len(seen) > 1 or (n in always and any(seen))]
        constant = [name for name in names if name not in (*labels, "code")]
        methods = [METHODS[name] for name in values.get("method", ()) if name]
        if "run_blocks" in labels and any(method.sizes_each_point for method in methods):
            labels = _without_sizes(labels, cells)
        if are_of_packets(units.values()):
            figures = {name: _IN_PACKETS.get(title, title) for name, title in figures.items()}
            constant = [name for name in constant if name != "decoder"]
        unit = "group" if are_of_packets(units.values()) else "block"
        caption = rate.title_for(units.values()) + caption if rate else caption
        shared = [
            _named(n, value, unit) for n in constant for value in values[n] if _is_news(n, value)
        ]
        shared += dict.fromkeys(method.table_note for method in methods if method.table_note)
        if len(codes) == 1:
            ((code, *polynomial),) = codes.values()
            preamble = [[code, *polynomial], shared] if polynomial else [[code, *shared]]
        else:
            preamble = [*([f"Code {code}", *rest] for code, *rest in codes.values()), shared]
        figures = _with_mean_p(figures) if is_physical else figures
        present = {name: title for name, title in figures.items() if cells and name in cells[0]}
        return cls(caption, cells, labels, present, [phrases for phrases in preamble if phrases])

    @classmethod
    def of_estimates(cls, rows: Iterable[Row], rate: Rate, confidence: float) -> "Table":
        figures = {
            "seed": "seed",
            "seeds": "seeds",
            rate.counter: "errors",
            rate.name: rate.name,
            f"{rate.name}_low": "low",
            f"{rate.name}_high": "high",
            f"{rate.name}_exact": "exact",
        }
        table = cls.of(
            f", with {100 * confidence:g}% intervals", map(_as_bound, rows), figures, rate
        )
        if "seed" in table.figures:
            del table.figures["seeds"]
        return table

    @classmethod
    def of_replay(cls, rows: Sequence[Row], rate: Rate, confidence: float) -> "Table":
        ends = {f"{rate.name}_{end}": end for end in ("low", "high", "model")}
        figures = {"blocks": "blocks", rate.counter: "errors", rate.name: rate.name} | ends
        marks = [OUTSIDE * bool(row.get(f"{rate.name}_model_outside")) for row in rows]
        shown = [
            row | {"run_blocks": None, "mark": mark} for row, mark in zip(rows, marks, strict=True)
        ]
        figures |= {"mark": ""} if any(marks) else {}
        table = cls.of(f", with {100 * confidence:g}% intervals", shown, figures, rate)
        if any(marks):
            table.preamble.append(
                [f"{OUTSIDE} marks a model that is outside the trace's interval."]
            )
        return table

    @classmethod
    def of_exact_rates(cls, rows: Sequence[Row], rates: Sequence[Rate]) -> "Table":
        table = cls.of("Exact rates", rows, {f"{rate.name}_exact": rate.name for rate in rates})
        table.preamble.extend(_meanings(rows, rates))
        return table

    @classmethod
    def of_solutions(cls, rows: Sequence[Row], unknown: str, rate: Rate, target: float) -> "Table":
        if unknown == "parity":
            shown = [row | _parity_cells(row) for row in rows]
            names = ["data", "parity", "code", "overhead", "span"]
        else:
            shown = [row | {unknown: _label(row[unknown]) or None} for row in rows]
            names = [unknown, *["span"] * (unknown == "depth" and are_of_packets(rows))]
        figures = {name: name for name in names} | {f"{rate.name}_exact": rate.name}
        parameter = all_parameters().get(unknown)
        if parameter and (extra := parameter.solved_with) and rate.per != "block":
            figures[extra] = extra
            shown = [row | {extra: _decibels(row[extra])} for row in shown]
        extreme = "Highest" if parameter and not parameter.is_in_decibels else "Least"
        table = cls.of(f"{extreme} {unknown} at which {rate.name} <= {target:g}", shown, figures)
        table.preamble.extend(_meanings(rows, [rate]))
        return table

    def lines(self) -> Iterator[str]:
        if not self.rows:
            return
        headings = self._headings()
        yield self.caption
        for phrases in self.preamble:
            yield from wrapped(phrases)
        columns = [name for name in self.labels if name not in headings] + list(self.figures)
        titles = [self.figures.get(name, name) for name in columns]
        header, *lines = aligned(
            [titles, *([row[name] for name in columns] for row in self.rows)],
            left=[name in NAMES for name in columns],
        )
        groups: dict[tuple[str, ...], list[str]] = {}
        for row, line in zip(self.rows, lines, strict=True):
            groups.setdefault(tuple(_named(n, row[n]) for n in headings if row[n]), []).append(line)
        for heading, group in groups.items():
            yield from ["", *wrapped(heading), header, *group]

    def _headings(self) -> list[str]:
        """The labels that have to stand above groups of rows, for the rest to fit the width."""
        titles = {name: name for name in self.labels} | self.figures
        widths = {n: max(len(t), *(len(row[n]) for row in self.rows)) for n, t in titles.items()}
        excess, headings = sum(widths.values()) + len(GAP) * (len(widths) - 1) - WIDTH, []
        # Those that change least often go first, so that groups are long.
        for name in sorted(
            self.labels, key=lambda n: sum(1 for _ in groupby(self.rows, itemgetter(n)))
        ):
            if excess > 0:
                headings.append(name)
                excess -= widths[name] + len(GAP)
        return [name for name in self.labels if name in headings]


def stacked(tables: Iterable[Table]) -> Iterator[str]:
    for number, table in enumerate(tables):
        yield from [""] * (number > 0)
        yield from table.lines()


def _as_bound(row: Row) -> Row:
    """Where blocks were drawn for their miscorrections and had none, a 0 would mislead."""
    if not row.get("remark"):
        return row
    return row | {"undetected_bler": f"< {_figure(row['undetected_bler_high'])}"}


def _with_mean_p(figures: dict[str, str]) -> dict[str, str]:
    """It follows what was solved for, and is not needed beside the same rate."""
    if "raw_ber_exact" in figures:
        return figures
    solved = {name: title for name, title in figures.items() if name in all_parameters()}
    return solved | {"mean_p": "mean_p"} | figures


def _meanings(rows: Sequence[Row], rates: Sequence[Rate]) -> list[list[str]]:
    """The names of the rates speak of bits and blocks, so a table of packets spells them out."""
    phrases = [f"{rate.name}: {rate.loss_title.lower()}" for rate in rates]
    return [phrases] if are_of_packets(rows) else []


def _parity_cells(row: Mapping[str, Any]) -> Row:
    if row["code"] is None:
        return {"data": row["k"], "parity": None}
    return {"data": row["k"], "parity": row["n"] - row["k"], "overhead": percent(row["overhead"])}


def _without_sizes(labels: list[str], rows: list[Cells]) -> list[str]:
    """Where each point has its own size, that is worth a column only to tell rows apart."""
    others = [name for name in labels if name != "run_blocks"]
    distinct = (
        len({tuple(row[name] for name in names) for row in rows}) for names in (labels, others)
    )
    return others if len(set(distinct)) == 1 else labels


def _label(value: object) -> str:
    if isinstance(value, int) and value >= 10**9 and float(short := f"{value:.6g}") == value:
        return short.replace("e+0", "e").replace("e+", "e")
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def _decibels(value: object) -> str | None:
    return None if value is None else f"{value:z.2f}"


def _figure(value: object) -> str:
    if isinstance(value, float) and value:
        return f"{value:.6f}" if value >= 1e-3 else f"{value:.3e}"
    return "-" if value is None else "0" if value == 0 else str(value)


def _goes_unsaid(name: str, row: Row) -> bool:
    if name == "span":
        return not are_of_packets([row])
    return row[name] == usual_value(name) or is_derived(name, row)


def _is_news(name: str, value: str) -> bool:
    if name == "channel" and value in NAMES:  # the column of that name says more
        return False
    return value not in ("", _USUAL.get(name))


def _named(name: str, value: str, unit: str = "block") -> str:
    forms = {"code": "{}", "decoder": "{} decoder", "channel": "{} channel", "method": "{} method"}
    forms |= {"run_blocks": f"{{}} {unit}s per seed", "span": "spanning {} packets"}
    return forms.get(name, name + " {}").format(value)
