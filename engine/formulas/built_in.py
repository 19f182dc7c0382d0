"""The maps that have names. docs/maps.md says whose they are."""

from dataclasses import dataclass, field

from ..common.errors import InputError


@dataclass(frozen=True)
class BuiltIn:
    formula: str
    settings: dict[str, float] = field(default_factory=dict)
    interval: tuple[float, float] = (0.0, 1.0)


BUILT_IN = {
    "logistic": BuiltIn("r*x*(1-x)", {"r": 4}),
    "bernoulli": BuiltIn("(k*x) % 1", {"k": 2}),
    "chebyshev": BuiltIn("cos(k*acos(x))", {"k": 4}, (-1.0, 1.0)),
    "sine": BuiltIn("r*sin(pi*x)", {"r": 1}),
    "gauss": BuiltIn("(1/x) % 1"),
    "pomeau-manneville": BuiltIn("(x + x**(1+g)) % 1", {"g": 0.3}),
    "thaler": BuiltIn("(x**(1-g) + (1+x)**(1-g) - 1)**(1/(1-g)) % 1", {"g": 0.3}),
    "erramilli": BuiltIn(
        "x + (1-d)*(x/d)**m1 if x < d else x - d*((1-x)/(1-d))**m2",
        {"d": 0.5, "m1": 1.3, "m2": 1.3},
    ),
}


def looked_up(text: object) -> tuple[str, BuiltIn]:
    """Its name in rows, and what it stands for: a built-in map, or else itself as a formula."""
    if not isinstance(text, str):
        raise InputError(f"A map is a formula as text, such as '4*x*(1-x)', not {text!r}.")
    text = " ".join(text.split())
    name = text.lower().replace("_", "-").replace(" ", "-")
    return (name, BUILT_IN[name]) if name in BUILT_IN else (text, BuiltIn(text))
