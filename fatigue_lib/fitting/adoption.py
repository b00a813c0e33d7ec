"""Make a fit's constants those of a card, with a record of the data behind them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from fatigue_lib.errors import located
from fatigue_lib.fitting.regression import Fit
from fatigue_lib.inputs.cards import load_material
from fatigue_lib.inputs.fit_record import FitRecord
from fatigue_lib.inputs.material import SCATTER, Material
from fatigue_lib.quantities import Values

__all__: list[str] = []


class Adoption(NamedTuple):
    """A fit, and what a card should remember of it."""

    fit: Fit
    spans: Mapping[str, Values]  # the tests' values of each quantity whose range limits the fit
    geometry: str = ""
    dropped: Iterable[str] = ()  # constants that would shadow the fitted ones
    added: Mapping[str, float | str] = {}

    def card(self, before: Material, paper: str, data_name: str) -> Material:
        """Return the card with the fitted constants. What it said of their scatter is void."""
        fit, fitted = self.fit, list(self.fit.constants)
        replaced = (*fitted, *self.dropped, f"{paper}_fit_warnings")
        card = {key: value for key, value in before.items() if key.removesuffix(SCATTER) not in replaced}
        card |= {key: float(constant.value) for key, constant in fit.constants.items()}
        card |= self.added
        card["fitted"] = ", ".join([key for key in before.fitted if key not in replaced] + fitted)
        source = f"{', '.join(fitted)} fitted to {data_name}."
        if earlier := before.get("source"):
            source = earlier if source in earlier else f"{source} Before the fit: {earlier}"
        if self.spans:
            ends = {
                name: (float(np.min(values)), float(np.max(values))) for name, values in self.spans.items()
            }
            card[f"{paper}_fit"] = FitRecord(ends, self.geometry, fit.factor).text()
        if fit.warnings:
            card[f"{paper}_fit_warnings"] = " ".join(fit.warnings)
        with located("the fit gives an implausible card"):
            return load_material(card | {"source": source})
