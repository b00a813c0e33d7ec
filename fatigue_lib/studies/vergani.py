"""Plastic work and life of the user's notch, with the constants fitted to strain–life tests or loops."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.curves import masing_loop
from fatigue_lib.assessment.notch import LINES, PLASTIC_FACTORS, Notch
from fatigue_lib.errors import InputError, located, one_of
from fatigue_lib.fitting.energy_tables import fit_lives, fit_record_of_loops
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.inputs.units import parse
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.papers.vergani import CURVE_KEYS, LIFE_KEYS, Model
from fatigue_lib.studies.answer import Result
from fatigue_lib.studies.base import POLISHED, HistoryStudy
from fatigue_lib.studies.parameters import DataLike, Number, Options, is_unset

__all__ = ["Study", "masing_loop"]

_LOADS = {"stress": "stress_range", "strain": "strain_range", "nominal": "nominal_stress_range"}
_EXAMPLE_RANGE = 500


class Study(HistoryStudy):
    """The cycles to a first crack at a notch root that yields. It displays as the answer.

    Give the load as `nominal_stress_range`, `strain_range` or `history` if you can; any of them sets
    `stress_range` aside. A number may also be text with its own unit, as in ``strain_range="0.6 %"``.

    Parameters
    ----------
    material : name, path or mapping
    data : path or DataFrame, optional
        Strain–life tests or recorded loops, to which the constants are fitted.
    data_options, history_options : mapping, optional
        The keyword arguments of `read_table`.
    stress_range : float
        The real range of σ1 at the root, after yielding, in MPa; not Kt times a nominal one.
    biaxiality : float
        σ2/σ1 at the root.
    nominal_stress_range : float, optional
        In MPa, on the section to which `kt` refers.
    kt : float, optional
        The elastic stress concentration factor, which a nominal range or a history needs.
    root_radius : float, optional
        In m. With it, Peterson's fatigue notch factor takes the place of `kt`.
    strain_range : float, optional
        The total von Mises strain range at the root.
    stress_ratio : float
        R of the load. The paper's life ignores it; the life with the mean stress, and the bound, do not.
    strain_state : {"uniaxial", "nozzle"}
        "nozzle" lowers K as the paper does at a strain ratio of 0.38.
    history : path or DataFrame, optional
        A record of the nominal stress against time, or a counted spectrum.
    max_stress : float, optional
        The peak in MPa to which the history is scaled.
    loading : {"axial", "bending"}
        Of the notched section, which yields later in bending.
    """

    paper = "vergani"
    model_class = Model
    kinds = ("strain_life", "loops")
    ranked = ("life [cycles]", "life [repeats]", "plastic energy [MJ/m³]")

    def __init__(
        self,
        material: MaterialLike = "Fe510",
        data: DataLike = None,
        data_options: Options = None,
        *,
        stress_range: Number = 500,
        biaxiality: Number = 0,
        nominal_stress_range: Number = None,
        kt: Number = None,
        root_radius: Number = None,
        strain_range: Number = None,
        stress_ratio: Number = -1,
        strain_state: str = "uniaxial",
        history: DataLike = None,
        history_options: Options = None,
        max_stress: Number = None,
        loading: str = "axial",
    ) -> None:
        numbers = {
            "nominal_stress_range": nominal_stress_range,
            "kt": kt,
            "root_radius": root_radius,
            "strain_range": strain_range,
            "biaxiality": biaxiality,
            "stress_ratio": stress_ratio,
            "max_stress": max_stress,
        }
        others = {"stress_range": stress_range, "strain_state": strain_state, "loading": loading}
        super().__init__(material, data, data_options, **numbers, **others, history_options=history_options)
        case = self._case
        case.parse(**numbers)
        case["strain_state"] = one_of("strain_state", strain_state, LINES)
        case["loading"] = one_of("loading", loading, PLASTIC_FACTORS)
        case.demand("biaxiality", "stress_ratio")
        self.tests: Any = None
        self.loops: Any = None
        self.gradients: Any = None
        if self.data is not None:
            self._fit()
        self._read_history(history, history_options, plastic_factor=PLASTIC_FACTORS[case["loading"]])
        self._choose_route(stress_range)
        self.card.require(*CURVE_KEYS, *self._route_keys())
        self.has_life = all(key in self.constants for key in LIFE_KEYS)
        self._notch, self._load = self._described(case)
        self.model = self._notch.model(self.card)
        self.bound = self._notch.bound(self.card)
        self._set_sliders()
        self._conclude()

    def _choose_route(self, stress_range: Number) -> None:
        case = self._case
        given = [name for name in _LOADS.values() if name in case]
        if self._history:
            given.append("history")
            case.default(
                "the history's largest cycle", nominal_stress_range=2 * self._history.load.stress_amplitude
            )
        elif "max_stress" in case:
            raise InputError(
                "max_stress scales a history; give a constant load as nominal_stress_range and stress_ratio"
            )
        if len(given) > 1:
            raise InputError(f"give {' or '.join(given)}, not both")
        self.route = next((route for route, name in _LOADS.items() if name in case), "stress")
        if self.route == "nominal":
            case.demand("kt", reason="a nominal stress or a history (kt is 1 without a notch)")
        elif stray := [name for name in ("kt", "root_radius") if name in case]:
            raise InputError(f"{stray[0]} applies only to nominal_stress_range or history; give one of them")
        elif case["loading"] != "axial":
            raise InputError("loading applies only to nominal_stress_range or history; give one of them")
        else:
            case.unused.add("loading")
        if self.route == "stress":
            case.parse(stress_range=stress_range)
            case.demand("stress_range")
            return
        self.extensions.add("notch")
        if not is_unset(stress_range) and parse("stress_range", stress_range) != _EXAMPLE_RANGE:
            text = f"stress_range is not used, as {given[0]} gives the load."
            self.cautions.append(Caution("unused", text, decisive=True))

    def _route_keys(self) -> list[str]:
        keys = [] if self.route == "stress" else ["youngs_modulus"]
        if "root_radius" in self._case:
            keys.append("tensile_strength")
        return keys

    def _set_sliders(self) -> None:
        case, name = self._case, _LOADS[self.route]
        if case[name] and not self._history:
            self.sliders[name] = (case[name] / 3, 1.5 * case[name])
        self.sliders["biaxiality"] = (-1, 1)
        if "kt" in case:
            self.sliders["kt"] = (1, 6)

    def _settled(self) -> dict[str, Any]:
        return super()._settled() | ({"nominal_stress_range": None} if self._history else {})

    def _fit(self) -> None:
        fit_table = fit_record_of_loops if "strain" in self.data else fit_lives
        with located(self.data_file or self.data_name):
            found = fit_table(self.data, self.card, self.rows)
            self._adopt(found.adoption)
        self.tests, self.gradients, self.loops = found.tests, found.gradients, found.loops
        self.reading_notes += found.notes

    def _constants(self) -> dict[str, Resolved]:
        return super()._constants() | self._resolved(*self._route_keys(), "tensile_strength")

    def _described(self, case: Mapping[str, Any]) -> tuple[Notch, Load]:
        names = ("kt", "root_radius", "biaxiality", "strain_state", "loading")
        notch = Notch(self.route, **{name: case[name] for name in names if name in case})
        if self._history:
            return notch, self._history_load(self._history, case)
        return notch, Load.constant(case[_LOADS[self.route]] / 2, case["stress_ratio"])

    def _results(self) -> Iterator[Result]:
        card, notch, load = self.card, self._notch, self._load
        stress = notch.root_range(card, 2 * load.stress_amplitude)
        if notch.root_radius:
            yield Result("fatigue notch factor", "", notch.notch_factor(card))
        yield Result("von Mises range", "MPa", stress)
        yield Result("plastic energy", "MJ/m³", self.model.plastic_energy(stress))
        if self.route == "nominal":
            yield Result(
                "local strain range", "%", 100 * notch.root_strain_range(card, 2 * load.stress_amplitude)
            )
        if not self.has_life:
            return
        raised = partial(self._history.on, card) if self._history else load.scaled
        life, with_mean = notch.assess(card, load, self.draws, raised)
        yield Result.of("life", load.unit, life)
        self._mean_factor = life.value / with_mean if 0 < with_mean < np.inf else 1.0
        if load.means.any() or self._mean_factor > 1.01:
            yield Result("life with the mean stress", load.unit, min(with_mean, life.value))

    def _ranked_parameters(self) -> list[str]:
        return [name for name in super()._ranked_parameters() if name not in self._case.origins]

    def _ranked_results(self, card: Material, case: Mapping[str, Any]) -> Iterator[Result]:
        notch, load = self._described(case)
        if self._history and self._history.strains:
            load = self._history.on(card)
        if self.has_life:
            yield Result("life", load.unit, notch.outcome(card, load).life)
        stress = notch.root_range(card, 2 * load.stress_amplitude)
        yield Result("plastic energy", "MJ/m³", notch.model(card).plastic_energy(stress))

    def _shares(self) -> pd.DataFrame:
        return self._notch.shares(self.card, self._load)

    def _load_case(self) -> str:
        case, size = self._case, self._case.worded(_LOADS[self.route])
        if self.route == "nominal":
            radius = f" and a root radius of {case.worded('root_radius')}" if "root_radius" in case else ""
            load = self._history.words() if self._history else f"a nominal stress range of {size}"
            parts = [f"a notch with Kt = {case.worded('kt')}{radius}", f"under {load}"]
        else:
            kind = "stress" if self.route == "stress" else "von Mises strain"
            parts = [f"a local {kind} range of {size} at the notch root"]
        if case["loading"] == "bending":
            parts.append("in bending")
        if case["biaxiality"]:
            parts.append(f"at σ2/σ1 = {case.worded('biaxiality')}")
        if case["stress_ratio"] != -1 and not self._history:
            parts.append(f"at R = {case.worded('stress_ratio')}")
        if case["strain_state"] == "nozzle":
            parts.append("with the nozzle's K")
        return ", ".join(parts) + "."

    def _notes(self) -> Iterator[str]:
        if not self.has_life:
            return
        yield "The life ends at a first visible crack; its growth and fracture are not included."
        yield POLISHED
        if self._case["strain_state"] == "nozzle":
            yield (
                "K is lowered by 58.44/109.44, as the paper finds for Fe510 at ρ = 0.38, which divides the "
                f"life by {self._notch.nozzle_factor(self.card):.2g}. For another steel that ratio is our "
                "assumption."
            )
        yield from self._bound_notes(self.bound)

    def _cautions(self) -> Iterator[Caution]:
        yield from self._notch.strength_cautions(self.card, self._load)
        if not self.has_life:
            text = f"A life needs {' and '.join(LIFE_KEYS)}, which the card lacks."
            yield Caution("lacks", text, decisive=True)
            return
        if self._mean_factor > 1.01:
            text = (
                "The paper's criterion has no mean-stress term, and here the root's mean stress is tensile. "
                "Plan with the life with the mean stress, which is our extension by Smith, Watson and "
                "Topper's rule. The lower bound allows for it."
            )
            yield Caution("mean stress", text, decisive=True)
        yield from self._notch.life_cautions(self.card, self._load)

    def loop_table(self) -> pd.DataFrame:
        """Return the record's closed loops: stresses in MPa, and areas in MJ/m³."""
        names = {"area": "measured area", "predicted": "Eq. 6, the card's n′", "fitted": "Eq. 6, fitted n′"}
        return self.loops.rename(columns=names)
