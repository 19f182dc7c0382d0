"""The algebraic decoder, against another decoder, enumeration and the table."""

from itertools import product

import numpy as np
import pytest
import reedsolo
from helpers import (
    assert_agrees_with_theory,
    pattern_probabilities,
    sums,
)
from scipy import stats

import chaosfec
from chaosfec import Pwl, Tent
from chaosfec.grid.rates import RATE_NAMES

CCSDS = "rs:255,223,poly=0x187,first=112,step=11"


def damaged(code, errors, count, rng):
    sent = chaosfec.encode(code, rng.integers(2**code.symbol_bits, size=(count, code.dimension)))
    received = sent.copy()
    places = rng.random(sent.shape).argsort(axis=1)[:, :errors]
    received[np.arange(count)[:, None], places] ^= rng.integers(
        1, 2**code.symbol_bits, places.shape
    )
    return sent, received


@pytest.mark.parametrize(
    "spec",
    [
        "rs:7,3",
        "rs:15,11,first=1",
        "rs:12,7,m=4,first=9,step=2",
        "rs:18,16,m=8",
        "rs:40,34,m=10",
        CCSDS,
    ],
)
def test_word_for_word_as_reedsolo_decodes(spec):
    code, rng = chaosfec.code(spec), np.random.default_rng(1)
    t, field = code.roots // 2, code.field
    peer = reedsolo.RSCodec(
        code.roots,
        field.order,
        code.first,
        field.polynomial,
        int(field.exp[code.step]),
        field.degree,
    )
    for errors in range(t - 1, t + 4):
        sent, received = damaged(code, errors, 150 if t < 9 else 8, rng)
        assert list(peer.encode(sent[0, : code.dimension].tolist())) == sent[0].tolist()
        ours = chaosfec.decode(code, received)
        for word, result, flagged in zip(
            received.tolist(), ours.words.tolist(), ours.flagged, strict=True
        ):
            try:
                expected = list(peer.decode(word)[1]), False
            except reedsolo.ReedSolomonError:
                expected = word, True
            assert (result, flagged) == expected


def test_rs_18_16_miscorrects_the_known_share_of_double_errors():
    code, count = chaosfec.code("rs:18,16,m=8"), 50_000
    flagged = chaosfec.decode(code, damaged(code, 2, count, np.random.default_rng(1))[1]).flagged
    assert stats.binomtest(int((~flagged).sum()), count, 16 / 255).pvalue > 1e-6


@pytest.mark.parametrize("depth", [1, 2])
@pytest.mark.slow
def test_rs_7_3_agrees_with_enumeration_on_a_bursty_channel(depth):
    """Every one of the 2^21 patterns is decoded by looking for a codeword within two symbols."""
    code, p1, p2, numbers = chaosfec.code("rs:7,3"), 0.05 * 0.3 / 0.95, 0.3, np.arange(2**21)
    shifts = 3 * np.arange(7)[::-1]
    words = chaosfec.encode(code, list(product(range(8), repeat=3))) @ (1 << shifts)
    wrong_symbols = np.bitwise_count((numbers | numbers >> 1 | numbers >> 2) & 0o1111111)
    result, flagged = numbers.copy(), np.ones(2**21, bool)
    near = words[:, None] ^ numbers[wrong_symbols <= 2]
    result[near], flagged[near] = words[:, None], False

    step, chances = np.array([[1 - p1, p1], [p2, 1 - p2]]), np.array([0.95, 0.05])
    for bit in range(1, 21):
        move = np.linalg.matrix_power(step, 1 if bit % 3 else 3 * depth - 2)
        chances = (chances.reshape(-1, 2, 1) * move).reshape(-1)
    events = [
        np.bitwise_count(numbers) / 21,
        np.bitwise_count(result) / 21,
        np.bitwise_count(result >> 12) / 9,
    ]
    events += [result > 0, result >> 12 > 0, (result > 0) & ~flagged]

    results = chaosfec.sweep(
        codes=code, channels=Pwl(0.05, 0.3), depths=depth, blocks=10**6, seeds=2
    )
    exact = [results.rows()[0][f"{name}_exact"] for name in RATE_NAMES]
    assert exact == pytest.approx([chances @ event for event in events], rel=1e-9)
    assert_agrees_with_theory(results)
    if depth == 1:
        assert chances[5] == pytest.approx(
            pattern_probabilities(Pwl(0.05, 0.3), np.array([[0] * 18 + [1, 0, 1]]))[0]
        )


@pytest.mark.parametrize("method", ["step", "jump"])
@pytest.mark.parametrize("spec", ["bch:15,5", "bch:63,51", "bch:100,79"])
@pytest.mark.slow
def test_algebraic_bch_counts_as_the_table_decoder_does(spec, method):
    table = chaosfec.code(spec)
    grid = {
        "channels": Pwl(0.05, 0.4),
        "depths": [1, 3],
        "blocks": 20_001,
        "seeds": 2,
        "method": method,
    }
    found = [sums(chaosfec.sweep(codes=code, **grid)) for code in (table, table.algebraic_form)]
    assert list(found[0].values()) == list(found[1].values())


@pytest.mark.slow
def test_a_bch_code_whose_table_would_be_too_large_is_decoded_by_algebra():
    (row,) = chaosfec.sweep(codes="bch:255,231", channels=Tent(0.01), blocks=10**4).rows(
        confidence=1 - 1e-6
    )
    assert row["bler_low"] < row["bler_exact"] < row["bler_high"] and row["undetected_errors"] > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "p", "blocks"),
    [
        ("rs:65535,65279", 1.2e-4, 6),
        ("bch:65535,63487", 2e-3, 5),
        ("rs:5000,4996,m=16,first=65000,step=65534", 4e-5, 400),
        ("crc64:65471,0x1b", 1e-4, 70),
    ],
)
def test_the_largest_codes_count_alike_everywhere(spec, p, blocks, gpus):
    gpus()
    grid = {"codes": spec, "channels": Tent(p), "blocks": blocks, "seeds": 1, "depths": 2}
    results = [chaosfec.sweep(backend=backend, **grid) for backend in ("numpy", "native", "cuda")]
    assert sums(results[0]) == sums(results[1]) == sums(results[2])
    assert results[0].rows(rate="bler")[0]["block_errors"] > 0
