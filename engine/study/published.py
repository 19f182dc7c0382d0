"""The figures that the study printed. data/README.md credits them."""

import csv
from dataclasses import dataclass
from importlib.resources import files

from ..channels import Channel, Pwl, Tent

CITATION = (
    'Fajar Purnama, "7,4 Hamming Codes" (2020), '
    "<https://0fajarpurnama0.github.io/masters/2020/09/15/hamming-codes>"
)


@dataclass(frozen=True)
class Printed:
    table: int
    channel: Channel
    quantity: str
    text: str


def printed_figures() -> list[Printed]:
    lines = files("chaosfec.data").joinpath("published.csv").read_text("utf-8").splitlines()
    return [
        Printed(
            int(row["table"]),
            Pwl(float(row["p"]), float(row["p2"])) if row["p2"] else Tent(float(row["p"])),
            row["quantity"],
            row["printed"],
        )
        for row in csv.DictReader(lines)
    ]
