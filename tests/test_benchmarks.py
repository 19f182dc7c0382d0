"""The benchmarks that reach into the kernels, where mypy cannot see a change break them."""

import pytest

import chaosfec
from benchmarks import peers


@pytest.mark.slow
@pytest.mark.parametrize("channel", [chaosfec.Tent(0.1), chaosfec.Pwl(0.1, 0.2)], ids=repr)
def test_the_bare_map_loop_builds_and_runs(channel):
    job = peers.bare_map(channel)
    assert job() > 0
