"""Results: the runs of any number of experiments."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..codes.linear import Code, renamed
from ..common.checks import as_list
from ..common.errors import InputError
from ..exact import missing_rates_notice
from ..experiments.point import Experiment, Row
from ..stream import STREAM_VERSION
from . import store
from .intervals import DEFAULT_CONFIDENCE, checked_confidence
from .rows import implausible_rates, pooled_row, seed_rows
from .series import Series, by_experiment
from .store import PathLike

_LISTED = 5  # points named in a caveat


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """What `sweep`, `load` and `merge` return. `len(results)` is the number of runs."""

    _series: Sequence[Series]
    stream_version: int = STREAM_VERSION
    confidence: float = DEFAULT_CONFIDENCE
    summary: str = ""  # after a sweep: its backend, throughput and file
    _caps: Mapping[Experiment, str] = field(default_factory=dict)

    def rows(self, *, per_seed: bool = False, confidence: float | None = None) -> list[Row]:
        """A dict for each point, or for each run, ready for `pandas.DataFrame`."""
        return list(iterate_rows(self, per_seed, confidence))

    def caveats(self) -> list[str]:
        """What to know before quoting the rows, a sentence each. Usually nothing."""
        points = [series.experiment.point for series in self._series]
        lines = missing_rates_notice(points)
        if repeated := [
            key[0] for key, n in Counter((p, p.code.name) for p in points).items() if n > 1
        ]:
            lines.append(
                "Runs that differ in blocks, x0 or jitter may share random numbers, so they are "
                f"not pooled and have a row each: {listing(repeated)}."
            )
        for cap in dict.fromkeys(self._caps.values()):
            capped = [experiment.point for experiment, hit in self._caps.items() if hit == cap]
            lines.append(f"Stopped by the {cap} cap, short of the target: {listing(capped)}.")
        if far := [
            f"{series.experiment.point} ({', '.join(names)})"
            for series in self._series
            if (names := implausible_rates(series))
        ]:
            lines.append(
                f"Warning: implausibly far from theory: {listing(far)}. Do not use these figures; "
                "run `chaosfec doctor`, and report it."
            )
        return lines

    def save(self, path: PathLike) -> None:
        """Adds these runs to a results file. Runs already in it are kept; other files, refused."""
        with store.locked(path, self.stream_version) as file:
            file.write([*file.series, *self._series])

    def __len__(self) -> int:
        return sum(map(len, self._series))

    def __repr__(self) -> str:
        return f"<Results: {len(self)} runs at {len(self._series)} points>"


def load(path: PathLike) -> Results:
    """Every run in a results file."""
    return Results(*store.read(path))


def merge(sources: Iterable[Results | PathLike], *, out: PathLike | None = None) -> Results:
    """Joins results or their files, and adds them to `out` if given. A run counts once."""
    merged: list[Series] = []
    versions: dict[int, str] = {}
    for source in as_list("sources", sources):
        results = as_results(source)
        versions.setdefault(results.stream_version, str(source))
        if len(versions) > 1:
            found = " and ".join(f"{name} has {version}" for version, name in versions.items())
            raise InputError(
                f"Runs of different stream versions cannot be pooled: {found}. "
                "Leave one out, or repeat its runs with this chaosfec."
            )
        merged += results._series
    joined = Results(by_experiment(merged), next(iter(versions)))
    if out is not None:
        joined.save(out)
    return joined


def as_results(source: Results | PathLike) -> Results:
    return source if isinstance(source, Results) else load(source)


def series_of(results: Results) -> list[Series]:
    """The series, with a number added to the name of any code that shares it with another."""
    namesakes: dict[str, list[Code]] = {}
    named = []
    for series in results._series:
        point = series.experiment.point
        codes = namesakes.setdefault(point.code.name, [])
        if point.code not in codes:
            codes.append(point.code)
        if number := codes.index(point.code):
            point = replace(point, code=renamed(point.code, f"{point.code.name} #{number + 1}"))
            named.append(replace(series, experiment=replace(series.experiment, point=point)))
        else:
            named.append(series)
    return named


def iterate_rows(results: Results, per_seed: bool, confidence: float | None) -> Iterator[Row]:
    level = results.confidence if confidence is None else checked_confidence(confidence)
    for series in series_of(results):
        if per_seed:
            yield from seed_rows(series, level)
        else:
            yield pooled_row(series, level) | {"capped": results._caps.get(series.experiment)}


def listing(items: Sequence[object]) -> str:
    more = f"; and {len(items) - _LISTED} more" if len(items) > _LISTED else ""
    return "; ".join(map(str, items[:_LISTED])) + more
