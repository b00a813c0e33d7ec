"""Step 4, convert: each row of a table of materials as a card."""

import re
from typing import Any

from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.cards import load_material
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.tables.columns import Heading
from fatigue_lib.inputs.tables.convert import Converter
from fatigue_lib.inputs.tables.headings import column_of
from fatigue_lib.inputs.tables.kinds import quantity_of
from fatigue_lib.inputs.tables.numbers import has_number, text_of
from fatigue_lib.inputs.text import printable, unguarded

__all__: list[str] = []


def name_of(converter: Converter, index: int) -> str:
    cells = [converter.table.columns[one.position][index] for one in converter.found.get("name", [])]
    return unguarded(printable("".join(map(text_of, cells)))) or f"row {converter.table.rows[index]}"


def cards_of(converter: Converter) -> list[Material | InputError]:
    """Return each row's card, or the error in its place."""
    columns = {
        name: (one, converter.table.columns[one.position]) for name, (one, *_) in converter.found.items()
    }
    decimals = {name: converter.decimal(name, columns[name][1]) for name in filter(quantity_of, columns)}
    ratios = [one for one, _ in converter.unused() if column_of(one.text, "limits") == "stress_ratio"]
    cards: list[Material | InputError] = []
    for index, row in enumerate(converter.table.rows):
        card: dict[str, Any] = {}
        try:
            if index in converter.table.faults:
                raise converter.table.faults[index]
            for name, (heading, cells) in columns.items():
                if not (text := text_of(cells[index])).strip("-–—"):
                    converter.trust_empty_cells(name)
                elif name not in decimals:
                    card[name] = printable(text)
                else:
                    with located(f"row {row}, {name}"):
                        card[name] = converter.value(name, heading, cells[index], decimals[name])
            with located(f"row {row}"):
                if any(key.endswith("fatigue_limit") for key in card):
                    _fully_reversed(converter, index, ratios)
                name = name_of(converter, index)
                # A list of names alone stands for bundled steels.
                cards.append(load_material(card | {"name": name} if decimals else name))
        except InputError as error:
            cards.append(error)
    return cards


def _fully_reversed(converter: Converter, index: int, ratios: list[Heading]) -> None:
    for where in ratios:
        text = text_of(converter.table.columns[where.position][index])
        if has_number(text) and not re.fullmatch(r"[-−–]1([.,]0*)?", text):
            raise InputError(
                f"a card's fatigue limit is that at R = −1, but {where} is {text}; give this limit to "
                "khazhinsky as data, in a table of limits"
            )
