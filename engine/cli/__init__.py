"""The command line. A command parses its options, calls the library and prints."""

import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from ..common.errors import ChaosfecError, InputError
from ..common.notices import notices
from ..version import __version__
from . import explain_and_code, files, simulate
from .terminal import NoticeHandler, print_lines, say

BAD_INPUT, INTERRUPTED, FAILED = 2, 130, 1

app = typer.Typer(
    name="chaosfec",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print_lines([f"chaosfec {__version__}"])
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Error rates of short linear codes on noisy and bursty channels, simulated and exact.

    \b
    Example:
      chaosfec sweep --gpu
    """


def _reporting(command: Callable[..., None]) -> Callable[..., None]:
    """Turns what can go wrong into one line and an exit status."""

    @wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
        except KeyboardInterrupt:
            say("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None
        except (ChaosfecError, OSError, MemoryError) as error:
            say(f"Error: {str(error) or 'out of memory. Try a smaller grid or code.'}")
            raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else FAILED) from None

    return run


for _command in (
    simulate.sweep,
    simulate.theory,
    files.show,
    files.plot,
    files.merge,
    simulate.reproduce,
    explain_and_code.explain,
    explain_and_code.code,
    simulate.doctor,
):
    app.command()(_reporting(_command))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    notices.addHandler(NoticeHandler())
    notices.setLevel(logging.INFO)
    notices.propagate = False
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, _interrupt)
    # A short command is mostly imports, whose objects the collector would walk again and again.
    gc.freeze()
    gc.set_threshold(100_000)
    try:
        app(prog_name="chaosfec")
    except SystemExit as done:
        if done.code == INTERRUPTED:
            os._exit(INTERRUPTED)  # all is saved; do not wait for threads that are mid-batch
        gc.freeze()
        raise


def _interrupt(*_: object) -> None:
    """Only the first signal counts, so that a second cannot cut the last save short."""
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    raise KeyboardInterrupt
