"""Rewrite the tables of errors. FATIGUE_LIB_EXTERNAL_DATA names the folder of other people's files."""

import os
import sys
from pathlib import Path

from fatigue_lib.data import FOLDER
from tools.validation import parts
from tools.validation.tables import tables, trials

_HEADING = "# Written by `make validation`; docs/validation.md explains the columns and names the sources.\n"


def main() -> None:
    if not (external := os.environ.get("FATIGUE_LIB_EXTERNAL_DATA")):
        sys.exit("Set FATIGUE_LIB_EXTERNAL_DATA to the folder of the data sets; see docs/validation.md.")
    try:
        found = tables(trials(Path(external))) | parts.tables(Path(external))
    except FileNotFoundError as error:
        sys.exit(f"{error.filename} is missing; docs/validation.md says where it comes from.")
    for name, table in found.items():
        path = FOLDER / "measured" / f"{name}.csv"
        text = table.to_csv(index=False, float_format="%.4g", lineterminator="\n")
        path.write_text(_HEADING + text, "utf-8")
        print(f"{path.name}: {len(table)} rows")


if __name__ == "__main__":
    main()
