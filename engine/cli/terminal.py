"""Standard output for results; standard error for notices and progress."""

import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import IO

from ..checks import known_name, printable
from ..export import write_csv, write_json
from ..running.session import Progress, bits_text


def output_format(name: str) -> str:
    return known_name("format", name, ("table", "csv", "json"))


def say(message: str) -> None:
    """One line on standard error. Failing to say it is no reason to stop."""
    with suppress(OSError), _until_closed(sys.stderr):
        print(printable(message), file=sys.stderr)


class NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def print_lines(lines: Iterable[str]) -> None:
    with _until_closed(sys.stdout):
        sys.stdout.writelines(line + "\n" for line in lines)


def print_rows(
    rows: Iterable[Mapping[str, object]], form: str, table: Callable[[], Iterable[str]]
) -> None:
    if form == "table":
        print_lines(table())
        return
    with _until_closed(sys.stdout):
        (write_csv if form == "csv" else write_json)(rows, sys.stdout)


@contextmanager
def _until_closed(stream: IO[str]) -> Iterator[None]:
    """A reader such as `head` may go away, which is not an error."""
    try:
        yield
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or the last flush fails too
        if not isinstance(error, BrokenPipeError):
            raise


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar with the rate and the time left, on a terminal only."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as rich
    from rich.console import Console

    bar = rich.Progress(
        rich.BarColumn(),
        rich.TaskProgressColumn(),
        rich.TextColumn("{task.fields[rate]}"),
        rich.TimeRemainingColumn(),
        rich.TextColumn("left"),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )
    task = bar.add_task("", total=None, rate="")

    def update(done: float, planned: float) -> None:
        bar.update(task, completed=done, total=planned)
        if speed := bar.tasks[0].speed:
            bar.update(task, rate=f"{bits_text(speed)}/s")

    with bar:
        yield update
