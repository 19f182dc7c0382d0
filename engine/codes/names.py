"""Keeps two codes from sharing a name."""

from collections.abc import Iterable, Sequence
from itertools import chain, count

from .linear import MAX_NAME, Code, renamed


def named_apart(codes: Sequence[Code], stored: Iterable[Code] = ()) -> list[Code]:
    """The codes in order, renamed where a different code among them or in `stored` has the name.

    Files then go by as much of their path as tells them apart, and other codes get a number.
    """
    stored_names = {code: code.name for code in stored}
    owners = {name: code for code, name in stored_names.items()}
    distinct = {(code, code.name): code for code in codes}
    named = {}
    for key, code in distinct.items():
        rivals = [other for other in distinct.values() if other != code]
        shared = {name for other in rivals for name in (other.name, *other.longer_names)}
        known = stored_names.get(code, code.name)
        was_renamed = known in code.longer_names or known.startswith(f"{code.name} #")
        choices = chain(
            [known] * was_renamed,
            [name for name in (code.name, known, *code.longer_names) if name not in shared],
            [code.name],
            (f"{code.name} #{number}" for number in count(2)),
        )
        name = next(n for n in choices if owners.get(n, code) == code and len(n) < 2 * MAX_NAME)
        owners[name] = code
        named[key] = code if name == code.name else renamed(code, name)
    return [named[code, code.name] for code in codes]
