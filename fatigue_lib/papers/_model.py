"""What every paper's Model shares: being built from a material card."""

from dataclasses import MISSING, fields
from typing import Self

import numpy as np

from fatigue_lib.display import engineering, html_table
from fatigue_lib.errors import MissingKeysError
from fatigue_lib.inputs.cards import MaterialLike, load_material
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.numerics.arrays import Constants
from fatigue_lib.quantities import CARD_KEYS, QUANTITIES, Values


class PaperModel(Constants):
    @classmethod
    def from_material(cls, material: MaterialLike) -> Self:
        """Build the model from a Material, or from anything that `load_material` takes.

        Parameters
        ----------
        material : Material, str, Path or mapping
            A card, or anything that `load_material` takes.

        Returns
        -------
        Model
            Its constants are in library units; those that the card lacks are estimated where a rule exists.
        """
        return cls(**{key: found.value for key, found in cls._inputs(load_material(material)).items()})

    @classmethod
    def _inputs(cls, material: Material) -> dict[str, Resolved]:
        """Return the card's constants that this model reads, each with its origin."""
        keys = [field for field in fields(cls) if field.name in CARD_KEYS]
        material.require(*(field.name for field in keys if field.default is MISSING))
        return {field.name: found for field in keys if (found := material.resolve(field.name))}

    def _repr_html_(self) -> str:
        rows = []
        for name, value in vars(self).items():
            if name in QUANTITIES:
                rows.append((name, QUANTITIES[name].meaning, _described(name, value)))
            else:
                rows.append((name, "", value))
        paper = type(self).__module__.rpartition(".")[2]
        return html_table(("constant", "meaning", "value"), rows, f"{paper}.{type(self).__name__}")

    def _need(self, *keys: str) -> list[Values]:
        """Return constants that only some methods need, naming any that the card lacked."""
        if missing := [key for key in keys if getattr(self, key) is None]:
            raise MissingKeysError(f"this calculation needs {', '.join(missing)}, which the card lacks")
        return [getattr(self, key) for key in keys]


def _described(name: str, value: Values) -> str:
    if value is None or not np.size(value):
        return "not given"
    if not np.ndim(value):
        return engineering(name, value)
    return f"{engineering(name, value.min())} to {engineering(name, value.max())} ({value.size:,} values)"
