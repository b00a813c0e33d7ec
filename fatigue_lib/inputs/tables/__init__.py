"""The reader of lab files. `fatigue_lib.read_table` is its public name.

A file passes through these steps, each of which says what it saw:

1. decode: `pages` and `workbooks` split it into cells, and `matrices` unfolds a rainflow matrix;
2. find the blocks: `header` finds the headings, and `blocks` the rows of data;
3. identify the columns: `columns`, reading each heading with `headings` and `kinds` and `wording`;
4. convert: `scales`, `numbers` and `convert` give library units, `series` and `statements` what the layout
   and the notes say, and `derive` the quantities that the models take, with `lives` for S–N tests and
   `loads` for histories and spectra;
5. check: `checks` holds the columns against each other.
"""

from fatigue_lib.inputs.tables.description import describe
from fatigue_lib.inputs.tables.kinds import KINDS
from fatigue_lib.inputs.tables.loads import doubt_of
from fatigue_lib.inputs.tables.reading import kinds_of, read_any, read_materials, read_table, row_numbers
from fatigue_lib.inputs.tables.record import OPTIONS

__all__ = [
    "KINDS",
    "OPTIONS",
    "describe",
    "doubt_of",
    "kinds_of",
    "read_any",
    "read_materials",
    "read_table",
    "row_numbers",
]
