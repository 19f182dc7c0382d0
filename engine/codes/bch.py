"""Generator polynomials of the narrow-sense primitive BCH codes."""

from functools import cache

from .gf2 import polynomial_product, powers_of_x
from .linear import MAX_REDUNDANCY

# The usual primitive polynomial of each GF(2^m).
PRIMITIVE = {2: 0x7, 3: 0xB, 4: 0x13, 5: 0x25, 6: 0x43, 7: 0x89, 8: 0x11D, 9: 0x211}


@cache
def generators(m: int) -> dict[int, int]:
    """The generator of each code of length 2^m - 1 within our limit, by its degree."""
    order = 2**m - 1
    alpha = powers_of_x(PRIMITIVE[m], order)
    found, roots, generator = {}, set(), 1
    for exponent in range(1, order):
        if exponent not in roots:
            conjugates = {exponent * 2**i % order for i in range(m)}
            roots |= conjugates
            if len(roots) > MAX_REDUNDANCY:
                break
            minimal = _minimal_polynomial(alpha, exponent, len(conjugates))
            generator = found[len(roots)] = polynomial_product(generator, minimal)
    return found


def _minimal_polynomial(alpha: list[int], exponent: int, degree: int) -> int:
    """The polynomial of this degree that has alpha^exponent as a root."""
    values = [0]  # entry i is the value of polynomial i
    for power in range(degree + 1):
        term = alpha[exponent * power % len(alpha)]
        values += [value ^ term for value in values]
    return values.index(0, 2**degree)
