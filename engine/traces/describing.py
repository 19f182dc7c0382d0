"""What a trace's errors look like, or a channel's, beside independent errors and a model's."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..channels import Channel, Markov, Tent, all_parameters
from ..codes import DEFAULT_CODE, CodeLike
from ..codes import code as as_code
from ..common.arrays import Integers
from ..common.checks import known_name, option_name, whole_number
from ..common.errors import InputError
from ..common.notices import notices
from ..common.text import aligned, wrapped
from ..common.user_files import PathLike
from ..grid.point import MAX_EXACT_DEPTH, Row, under_code
from ..grid.product import one_channel, parameter_lists
from ..plots.style import figure_path, new_figure, pyplot_figure, save_figure
from .burst_figure import burst_figure
from .drawing import give_warnings, sample
from .files.reading import READING_OPTIONS, TraceLike, read_as_requested
from .files.request import Request
from .shares import TABLES, share_rows
from .statistics import Statistics, drift, drift_warning, period_warning
from .trace import Trace

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_GUARD = 16
MAX_ERRORS = 10**7  # the statistics take about 70 bytes for each, which keeps them under 1 GB
_LAGS = (1, 10, 100, 1000)


@dataclass(frozen=True, repr=False)
class Description:
    """Prints as a table."""

    _columns: dict[str, Statistics]  # what is described, and then what it is compared with
    _channel: Channel | None = None
    _table: str | None = None

    def rows(self) -> list[Row]:
        """Its own row, and then one for each thing that it is compared with; or its `table`."""
        if self._table:
            return share_rows(next(iter(self._columns.values())), self._table)
        rows = [{"source": name} | _row(each) for name, each in self._columns.items()]
        own = self._channel.statistics() if self._channel else {}
        return [rows[0] | own, *(row | dict.fromkeys(own) for row in rows[1:])]

    def plot(self) -> "Figure":
        return burst_figure(
            self._columns, self._channel.panels if self._channel else (), pyplot_figure
        )

    def __repr__(self) -> str:
        return "\n".join(self._table_lines(self._table) if self._table else self._lines())

    def _table_lines(self, table: str) -> Iterator[str]:
        (kind, first), rows = next(iter(self._columns.items())), self.rows()
        is_exact = table == "symbols" and first.exact_shares is not None
        source = "exact" if is_exact else "in a sample of " * (kind == "channel") + first.trace.size
        blocks = [f"{first.code.name} at depth {first.depth}"] * (table == "symbols")
        yield TABLES[table]
        yield from wrapped([first.trace.name, *blocks, source])
        names = ["value", "share", "share_or_more", *["count"] * (not is_exact)]
        cells = [
            [f"{v:.6g}" if isinstance(v := row[n], float) else str(v) for n in names]
            for row in rows
        ]
        yield ""
        yield from aligned([names, *cells], [False] * len(names))

    def _lines(self) -> Iterator[str]:
        (kind, first), rows = next(iter(self._columns.items())), self.rows()
        weights = _weights(first)
        titles = {
            "error_rate": "error rate",
            "error_after_error": "P(error after error)",
            "mean_run": "mean run",
            "mean_burst": f"mean burst, guard {first.guard}",
            "errors_per_burst": "errors per burst",
            "mean_gap": "mean gap",
            "median_gap": "median gap",
            **{f"autocorrelation_{lag}": f"autocorrelation at lag {lag}" for lag in _LAGS},
            **{f"blocks_{w}_or_more": f"blocks with >= {w} wrong" for w in weights},
        }
        table = [[title, *(_figure(row[key]) for row in rows)] for key, title in titles.items()]
        name = first.trace.name + ", in a sample" * (kind == "channel")
        yield from wrapped([f"{name}: {first.trace.size}"])
        depth = f" at depth {first.depth}" * (first.depth > 1)
        yield from wrapped([f"Blocks are of {first.code.name}{depth}", "counted in wrong symbols"])
        yield ""
        yield from aligned([["", *self._columns], *table], [True] + [False] * len(rows))
        yield ""
        own = rows[0]
        longest = [f"{name} {own[f'longest_{name}'] or 0:,}" for name in ("run", "burst", "gap")]
        yield from wrapped([f"{own['bursts']:,} bursts. Longest {longest[0]}", *longest[1:]])
        if self._channel:
            yield from self._channel.statistics_lines()
        if kind == "trace" and first.trace.errors:
            yield f"The rate {'drifts' if own['drifts'] else 'shows no drift'} along the trace."
        if sampled := [name for name in self._columns if name != "trace"]:
            is_exact = all(self._columns[name].exact_shares is not None for name in sampled)
            words = "exact only for blocks" if is_exact else "not exact"
            yield f"From drawn samples, and so {words}: {', '.join(sampled)}."


def describe(
    trace: TraceLike | Channel | None = None,
    *,
    channel: Channel | str | None = None,
    code: CodeLike | None = None,
    depth: int = 1,
    guard: int = DEFAULT_GUARD,
    out: PathLike | None = None,
    table: str | None = None,
    **options: Any,
) -> Description:
    """Shows how the errors of a trace or a channel bunch together.

    Args:
        trace: A file, an array or a `Trace`.
        channel: In place of a trace, a channel or its name.
        code: The code in whose blocks wrong symbols are counted; by default Hamming(7,4).
        depth: Its interleaver's depth.
        guard: So many good bits end a burst.
        out: A file to draw the figure in.
        table: "runs", "bursts", "gaps" or "symbols": the rows are then the share of each value.
        **options: Those of `read_trace`, and a `model` to compare; or the channel's parameters.

    Returns:
        An object that prints as a table, and has `rows()` and `plot()`.

    >>> describe([0, 1, 1, 1, 0, 0, 1, 0]).rows()[0]["mean_run"]
    2.0
    """
    guard = whole_number("guard", guard, 1, 10**15)
    table = None if table is None else known_name("table", table, TABLES)
    blocks = as_code(DEFAULT_CODE if code is None else code)
    settings = guard, blocks, whole_number("depth", depth, 1, MAX_EXACT_DEPTH)
    reading = {name: options.pop(name) for name in READING_OPTIONS if name in options}
    if isinstance(trace, Channel):
        trace, channel = None, trace
    inputs = [trace, reading.get("sent"), code, options.get("model")]
    path = None if out is None else figure_path(out, inputs)
    model = chosen = None
    if trace is None:
        if channel is None and not options:
            raise InputError("Name a trace, or a channel such as --channel pwl --p 0.01 --p2 0.1.")
        if given := reading.keys() - {"packet", "progress"}:
            raise InputError(
                f"{option_name(min(given))} is for a trace. Name one, or leave it out."
            )
        packet = reading.get("packet") and whole_number("packet", reading["packet"], 1, 10**18)
        chosen = one_channel(channel, options)
        chosen = chosen if code is None else under_code(chosen, blocks, settings[-1])
        sources = {"channel": sample(chosen, packet)}
        give_warnings(chosen, sources["channel"])
    else:
        if channel is not None or (options.keys() & all_parameters()) - {"model"}:
            raise InputError("Describe a trace or a channel, not both. To compare, use --model.")
        model = one_channel(Markov.name, options) if parameter_lists(options) else None
        sources = {"trace": read_as_requested(trace, Request.of(most_errors=MAX_ERRORS, **reading))}
        for warning in filter(
            None, [drift_warning(sources["trace"]), period_warning(sources["trace"])]
        ):
            notices.warning("%s", warning)
    (first,) = sources.values()
    for line in first.loss_warnings([] if code is None else [blocks]):
        notices.warning("%s", line)
    # Blocks of the default code only cut the stream up, and must not change its error rate.
    fixed = Tent(chosen.model.mean_error) if chosen and chosen.load_remarks() else chosen
    columns = {name: Statistics(each, *settings, fixed) for name, each in sources.items()}
    if table and not share_rows(next(iter(columns.values())), table):
        notices.warning("%s", _nothing_to_count(first, table, blocks.bits * settings[-1]))
    independent = Tent(first.error_rate) if 0 < first.error_rate < 1 else None
    for name, other in {"independent": independent, "model": model}.items():
        if other is not None and (path or not table):
            columns[name] = Statistics(sample(other, first.packet), *settings, other)
    if path:
        save_figure(burst_figure(columns, chosen.panels if chosen else (), new_figure), path)
        notices.info("Wrote %s.", out)
    return Description(columns, chosen, table)


def _nothing_to_count(trace: Trace, table: str, frame_bits: int) -> str:
    if table != "symbols":
        return f"{trace.name} has no {table} to count."
    return (
        f"{trace.name} holds no whole frame of {frame_bits:,} bits. Use a shorter --code, or a "
        "lower --depth."
    )


def _row(found: Statistics) -> Row:
    trace = found.trace
    row: Row = {
        "name": trace.name,
        "bits": trace.bits,
        "packets": trace.packets,
        "errors": trace.errors,
        "error_rate": trace.error_rate,
        "error_after_error": found.error_after(1),
        "guard": found.guard,
        "bursts": len(found.bursts),
        "errors_per_burst": trace.errors / len(found.bursts) if trace.errors else None,
        **_lengths("run", found.runs),
        **_lengths("burst", found.bursts),
        **_lengths("gap", found.gaps),
        **{f"autocorrelation_{lag}": found.autocorrelation(lag) for lag in _LAGS},
        "code": found.code.name,
        "depth": found.depth,
        "blocks": int(found.wrong_symbols.sum()),
    }
    row |= {f"blocks_{w}_or_more": found.share_with(w) for w in _weights(found)}
    return row | {"drifts": drift(trace) is not None}


def _lengths(name: str, lengths: Integers) -> Row:
    summaries: dict[str, Any] = {"mean": np.mean, "median": np.median, "longest": np.max}
    return {
        f"{k}_{name}": f(lengths).item() if len(lengths) else None for k, f in summaries.items()
    }


def _weights(found: Statistics) -> list[int]:
    """Around the most that the code corrects."""
    code = found.code
    corrected = max(code.correctable, ((code.distance or 0) - 1) // 2)
    return sorted({1, 2, max(corrected, 1), corrected + 1, corrected + 2})


def _figure(value: object) -> str:
    return "-" if value is None else f"{value:.4g}"
