"""Makes a Click command of a function whose parameters are annotated with `Option` or `Group`.

Click collects the text of each option. The function gets parsed values, and its own defaults.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, get_args, get_type_hints

import click

from ..common.checks import option_name
from ..common.errors import InputError


@dataclass(frozen=True)
class Option:
    """A switch if it has no metavar. A repeatable one's parser gets the list of its texts."""

    metavar: str
    help: str
    parse: Callable[[str, Any], Any] = lambda _, text: text
    repeatable: bool = False
    name: str = ""  # where the parameter's own name does not give it
    positional: bool = False


@dataclass(frozen=True)
class Group:
    """Options under one heading, which arrive as a dict of those that were given.

    They are the annotated keys of the parameter's TypedDict, and then `more`.
    """

    topic: str
    more: Mapping[str, Option] = field(default_factory=dict)


class Command(click.Command):
    """Its help has the options under their topics."""

    allow_extra_args = True  # so that the message about them can be ours

    def __init__(self, function: Callable[..., None]) -> None:
        super().__init__(function.__name__, help=function.__doc__)
        self._function = function
        self._options: dict[str, Option] = {}
        self._groups: dict[str, list[str]] = {}
        self._topics: dict[str | None, str] = {}
        for name, parameter in inspect.signature(function).parameters.items():
            kind, note = get_args(parameter.annotation)
            if isinstance(note, Group):
                members = _members(kind) | dict(note.more)
                self._groups[name] = list(members)
                self._topics |= dict.fromkeys(members, note.topic)
            else:
                members = {name: note}
            required = isinstance(note, Option) and parameter.default is parameter.empty
            self._options |= members
            self.params += [_for_click(key, option, required) for key, option in members.items()]

    def invoke(self, ctx: click.Context) -> None:
        if ctx.args:
            raise InputError(
                f"{ctx.args[0]!r} belongs to no option. Join the values of a list with commas and "
                "no spaces, as in --p 0.01,0.05, and repeat --code for each code."
            )
        values = {
            key: option.parse(option.name or option_name(key), ctx.params[key])
            for key, option in self._options.items()
            if ctx.params[key] not in (None, False, ())
        }
        for name, keys in self._groups.items():
            values[name] = {key: values.pop(key) for key in keys if key in values}
        self._function(**values)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[Any]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Argument):
                option = self._options[str(parameter.name)]
                sections.setdefault("Arguments", []).append((option.metavar, option.help))
            else:
                topic = self._topics.get(parameter.name, "Options")
                sections.setdefault(topic, []).append(parameter.get_help_record(ctx))
        for topic in sorted(sections, key=lambda topic: topic == "Options"):
            with formatter.section(topic):
                formatter.write_dl(sections[topic])


def _members(kind: Any) -> dict[str, Option]:
    hints = get_type_hints(kind, include_extras=True) if isinstance(kind, type) else {}
    return {key: get_args(hint)[1] for key, hint in hints.items()}


def _for_click(key: str, option: Option, required: bool) -> click.Parameter:
    if option.positional:
        count = -1 if option.repeatable else 1
        return click.Argument([key], required, metavar=option.metavar, nargs=count)
    return click.Option(
        [option.name or option_name(key), key],
        metavar=option.metavar or None,
        help=option.help,
        is_flag=None if option.metavar else True,
        multiple=option.repeatable,
        required=required,
    )
