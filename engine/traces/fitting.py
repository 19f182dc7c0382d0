"""Fits hidden Markov models to a trace, chooses one, and holds it against the trace."""

from __future__ import annotations

import json
import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..channels import GilbertElliott, Markov
from ..channels.measured import Measured
from ..channels.model import MAX_STATES
from ..codes import DEFAULT_CODE
from ..common.checks import option_name, printable, whole_number
from ..common.notices import notices
from ..common.output_files import output_path, replacing
from ..common.progress import working
from ..common.text import aligned, listing
from ..common.user_files import PathLike
from ..grid.point import MAX_SEED, Row
from ..grid.product import Codes, Depths, point_grid
from ..grid.rates import rate_named
from ..reports.rate_tables import replay_table
from ..results.intervals import DEFAULT_CONFIDENCE
from .choosing import Rated, chosen_model
from .files.reading import TraceLike, read_trace
from .replaying import frame_bits, replayed_row
from .statistics import drift_warning, period, period_warning
from .trace import Trace

CHECKED_DEPTHS = (1, 8, 64)
_LOSS_CODE = "erasure:12,10"
_TWO_STATES = tuple(GilbertElliott.described())
_ENOUGH_VISITS = 20


@dataclass(frozen=True, repr=False)
class Fit:
    """The chosen `model`, and its `checks`: rows of `replay`. Prints as tables."""

    model: Markov
    checks: list[Row]
    _rows: list[Row]
    _options: str

    def rows(self) -> list[Row]:
        """One for each model that was tried."""
        return [dict(row) for row in self._rows]

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        table = [["states", "log_likelihood", "bic", "misfit", "chosen", ""]]
        for row in self._rows:
            figures = [f"{row['log_likelihood']:.1f}", f"{row['bic']:.1f}"]
            figures.append("-" if row["misfit"] is None else f"{row['misfit']:.2f}")
            form = f"bursts of {row['stages']} stages" if row["stages"] else ""
            table.append([str(row["states"]), *figures, "*" * bool(row["chosen"]), form])
        yield from aligned(table, [False] * 5 + [True])
        yield from ["", "The chosen model, as options:", self._options]
        if self.checks:
            yield ""
            yield from replay_table(self.checks, rate_named("bler"), DEFAULT_CONFIDENCE).lines()


def fit(
    trace: TraceLike,
    *,
    states: int | None = None,
    out: PathLike | None = None,
    seed: int = 0,
    codes: Codes | None = None,
    depths: Depths = CHECKED_DEPTHS,
    **reading: Any,
) -> Fit:
    """Fits a hidden Markov model to a trace, and chooses the one that predicts its block failures.

    Args:
        trace: A file, an array or a `Trace`.
        states: The model's size. By default several models are tried.
        out: A JSON file to write the model to.
        seed: For the starting points of the search.
        codes: The codes on which the model is shown beside the trace.
        depths: Their interleaver depths.
        **reading: The options of `read_trace`.

    Returns:
        An object with the chosen `model`, its `checks` against the trace, and `rows()` of the
        models that were tried.

    >>> import chaosfec
    >>> trace = chaosfec.draw(chaosfec.Tent(0.01), bits=10**5)
    >>> round(fit(trace, states=1, depths=1).model.mean_error, 2)
    0.01
    """
    states = None if states is None else whole_number("states", states, 1, MAX_STATES)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    path = None if out is None else output_path(out, [trace, reading.get("sent"), codes])
    # A slip in these is better found before the work.
    point_grid(DEFAULT_CODE if codes is None else codes, None, depths, Measured())
    found = read_trace(trace, **reading)
    if codes is None:
        codes = _LOSS_CODE if found.is_of_losses else DEFAULT_CODE
    with working("fitting models"):
        chosen, tried = chosen_model(found, states, seed)
    best = chosen.candidate
    model = Markov(best.transition, best.error, name=path.name if path else None)
    points = [p for p in point_grid(codes, None, depths, model) if frame_bits(p) <= found.packet]
    checks = [replayed_row(found, point, DEFAULT_CONFIDENCE) for point in points]
    missed = list(filter(None, map(_miss, checks)))
    if path:
        record: dict[str, object] = {
            "transition": model.transition,
            "error": model.error,
            "fitted_to": found.name,
        }
        record |= {"fitted_to_bits": found.bits, "log_likelihood": best.log_likelihood}
        record["unit"] = found.unit
        record["missed"] = bool(missed or period(found))
        lines = (f'  "{key}": {json.dumps(value)}' for key, value in record.items())
        with replacing(path) as file:
            file.write(("{\n" + ",\n".join(lines) + "\n}\n").encode())
        notices.info("Wrote the model of %d states to %s.", len(best.error), out)
    for line in found.loss_warnings(point.code for point in points):
        notices.warning("%s", line)
    for line in _caveats(found, model, checks, missed):
        notices.warning("%s", line)
    return Fit(model, checks, [_row(each, each is chosen) for each in tried], _options(model, out))


def _row(rated: Rated, is_chosen: bool) -> Row:
    model = rated.candidate
    row: Row = {"states": len(model.error), "log_likelihood": model.log_likelihood}
    row |= {"bic": rated.bic, "chosen": is_chosen}
    pair: list[Any] = [None] * 4
    if len(model.error) == 2:
        pair = [*model.transition[[0, 1], [1, 0]].tolist(), *model.error.tolist()]
    row |= dict(zip(_TWO_STATES, pair, strict=True))
    return row | {"stages": model.stages, "misfit": rated.misfit if rated.misses else None}


def _options(model: Markov, out: PathLike | None) -> str:
    """The model as a command would take it."""
    if len(model.error) == 1:
        return f"--channel tent --p {model.error[0]:.5g}"
    if len(model.error) == 2:
        values = [model.transition[0][1], model.transition[1][0], *model.error]
        pairs = zip(map(option_name, _TWO_STATES), values, strict=True)
        return " ".join(f"{name} {value:.5g}" for name, value in pairs)
    if out is None:
        return "--model FILE, once --out FILE has written it"
    return f"--model {shlex.quote(printable(os.fspath(out)))}"


def _miss(row: Any) -> str | None:
    saw_most_errors = row["channel_errors"] >= row["left_over_errors"]
    if not (row["bler_model_outside"] and saw_most_errors):
        return None
    ratio = (
        f" {row['bler_model'] / row['bler']:.2g} times the trace's" if row["bler"] else " too high"
    )
    return f"{row['code']} at depth {row['depth']} is{ratio}"


def _caveats(
    trace: Trace, model: Markov, checks: Sequence[Row], missed: list[str]
) -> Iterator[str]:
    if missed:
        yield (
            f"Warning: the model does not give back the trace's block error rates: "
            f"{listing(missed)}. Trust `replay` there."
        )
    if not checks:
        yield "Warning: no frame fits a packet, so the model is unchecked. Give a shorter --code."
    chain = model.model
    visits = trace.bits * chain.stationary * (1 - chain.transition.diagonal())
    if chain.states > 1 and visits.min() < _ENOUGH_VISITS:
        yield (
            f"Warning: the trace enters one state only about {visits.min():.2g} times, so its "
            "figures are rough. Measure a longer trace, or use fewer --states."
        )
    yield from filter(None, [drift_warning(trace), period_warning(trace)])
    yield (
        "Rarer events than this trace holds are extrapolation. Before you rely on a code and "
        "depth, see them beside the model with `replay --model`."
    )
