"""The command line. A command parses its options, calls the library and prints."""

import gc
import io
import os
import signal
import sys
from typing import Any

import click

from ..common.errors import ChaosfecError, InputError
from ..common.notices import notices
from ..version import __version__
from . import explain_and_code, files, simulate, traces
from .declaring import Command
from .terminal import say, saying_notices

BAD_INPUT, INTERRUPTED, FAILED = 2, 130, 1


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        """Turns what can go wrong into one line and an exit status."""
        try:
            with saying_notices():
                return super().invoke(ctx)
        except KeyboardInterrupt:
            say("Interrupted.")
            ctx.exit(INTERRUPTED)
        except (ChaosfecError, OSError, MemoryError) as error:
            say(f"Error: {str(error) or 'out of memory. Try a smaller grid or code.'}")
            ctx.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="chaosfec %(version)s", help="Print the version.")
def app() -> None:
    """Error rates of linear codes on noisy and bursty channels, simulated and exact.

    \b
    Example:
      chaosfec sweep --gpu
    """


for _function in (
    simulate.sweep,
    simulate.theory,
    simulate.solve,
    files.show,
    files.plot,
    files.merge,
    traces.describe,
    traces.replay,
    traces.fit,
    traces.draw,
    simulate.reproduce,
    explain_and_code.explain,
    explain_and_code.code,
    simulate.doctor,
):
    app.add_command(Command(_function))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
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
