"""A new decoder or channel is a file of its own and a line in a list, and needs no other edit."""

import json
import os
import shutil
from pathlib import Path

import pytest
from helpers import DATA, ROOT, all_patterns, pattern_probabilities, rows_of, run

import chaosfec


@pytest.fixture
def with_toys(tmp_path):
    """Runs the commands of a copy of the package, to which the two toys have been added."""
    package = tmp_path / "copy" / "chaosfec"
    shutil.copytree(ROOT / "engine", package)
    for name in ("kernels", "data"):
        shutil.copytree(ROOT / name, package / name)
    for folder, toy, kind in [
        ("decoders", "first_bit", "FirstBit"),
        ("channels", "pairs", "Pairs"),
    ]:
        shutil.copy(ROOT / "tests" / "toys" / f"{toy}.py", package / folder)
        before, rest = (package / folder / "kinds.py").read_text("utf-8").split("\n_KINDS", 1)
        listed = rest.replace(")\n", f", {kind})\n", 1)
        text = f"{before}\nfrom .{toy} import {kind}\n_KINDS{listed}"
        (package / folder / "kinds.py").write_text(text, "utf-8")

    def command(arguments):
        done = run(arguments, env=os.environ | {"PYTHONPATH": str(package.parent)})
        assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
        return done.stdout

    return command


@pytest.mark.slow
def test_two_toys_are_swept_saved_loaded_shown_and_plotted(with_toys):
    shutil.copy(DATA / "format2.h5", "r.h5")
    grid = "--decoder first-bit --onset 0.01,0.1 --blocks 20011 --seeds 3 --out r.h5"
    rows = json.loads(with_toys(f"sweep {grid} --confidence 0.9999999 --format json"))
    assert [(row["channel"], row["decoder"], row["onset"]) for row in rows] == [
        ("pairs", "first-bit", 0.01),
        ("pairs", "first-bit", 0.1),
    ]
    for row in rows:  # only no error, or one in the first bit, is decoded rightly
        onset = row["onset"]
        same = chaosfec.Markov([[1 - onset, onset, 0], [0, 0, 1], [1, 0, 0]], [0, 1, 1])
        bler = 1 - pattern_probabilities(same, all_patterns(7)[:2]).sum()
        assert (
            row["bler_exact"] == pytest.approx(bler) and row["bler_low"] < bler < row["bler_high"]
        )

    released = list(chaosfec.sweep(blocks=1, seeds=1).rows()[0])
    assert list(rows[0]) == [*released, "onset"]
    table = with_toys("show r.h5 --decoder first-bit --onset 0.1")
    assert "first-bit decoder" in table and "pairs channel" in table
    assert table.splitlines()[-1].split()[:3] == ["0.1", "3", str(rows[1]["block_errors"])]
    with_toys("plot r.h5 --channel pairs --out toys.svg")
    assert "Onset of a pair" in Path("toys.svg").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "theory --p 0.1",
        "solve ebn0 --rate ber --target 1e-6",
        "replay errors.txt --model model.json",
    ],
)
def test_a_new_channel_moves_no_column(with_toys, command):
    Path("errors.txt").write_text("0010000000110000000" * 53)
    model = {"transition": [[0.9, 0.1], [0.5, 0.5]], "error": [0, 1]}
    Path("model.json").write_text(json.dumps(model))
    before = rows_of(command)[0]
    after = json.loads(with_toys(f"{command} --format json"))[0]
    assert list(after) == [*before, "onset"]
