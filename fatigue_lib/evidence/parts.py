"""How the life of a part compares with tests. `make validation` writes the tables."""

import csv
from functools import cache
from typing import TYPE_CHECKING

from fatigue_lib import data

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["error_table", "part_errors", "part_parity"]


def part_errors() -> "DataFrame":
    """Return each set's errors of the part's life and of the textbook's, and how the bound holds.

    `error` is the rms factor on life, and `missed` counts failures that were given an infinite life or none.
    `above_bound` is the share of the tests that outlast their bound, and `margin` their median life over it.
    """
    return data.table("measured/part_errors")


def error_table() -> "DataFrame":
    """Return `part_errors` with headings and digits for a reader."""
    table = part_errors().round(2)
    table["above_bound"] = (100 * table["above_bound"]).round().astype(int)
    headings = {
        "data": "data set",
        "tests": "tests",
        "error": "rms factor",
        "missed": "failures called safe",
        "textbook_error": "textbook's rms factor",
        "above_bound": "above the bound [%]",
        "margin": "median over bound",
    }
    return table[list(headings)].rename(columns=headings)


def part_parity() -> "DataFrame":
    """Return how many `tests` of each set lie in each cell of its parity plot, for each `method`.

    `measured` and `predicted` are the cell's log₁₀ of life, in steps of a quarter; `inf` is an infinite life.
    """
    return data.table("measured/part_parity")


@cache
def part_factors() -> tuple[float, float]:
    """Return the lower bound's factors on the load, for nucleation and for growth, without loading pandas."""
    row = next(csv.DictReader(data.lines("measured/part_errors")))
    return float(row["on_nucleation"]), float(row["on_growth"])
