"""The crack tip of the user's steel, its growth rate, and a crack's life in a welding stress field."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import Caution, outside
from fatigue_lib.assessment.curves import weld_crack
from fatigue_lib.assessment.outcome import End
from fatigue_lib.assessment.uncertainty import scatter_of
from fatigue_lib.assessment.weld import Tip, Weld
from fatigue_lib.errors import InputError, located
from fatigue_lib.fitting.adoption import Adoption
from fatigue_lib.fitting.growth_rates import fit_element_size
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.inputs.units import parse
from fatigue_lib.mechanics.life import require_growth
from fatigue_lib.papers.karzov import GROWTH_KEYS, Model
from fatigue_lib.quantities import Values
from fatigue_lib.studies.answer import Result
from fatigue_lib.studies.base import BaseStudy
from fatigue_lib.studies.parameters import DataLike, Number, Options

__all__ = ["Study", "weld_crack"]


def _tip(case: Mapping[str, Any]) -> Tip:
    return Tip(case["delta_k"], case["stress_ratio"], case["r"])


def _numbers(name: str, values: Any, like: str) -> list[float]:
    """Return a list parameter, which a command line passes as text: "[0, 2 mm, 20 mm]"."""
    if isinstance(values, str):
        values = re.split(";" if ";" in values else ",", re.sub(r"""[][()"']""", "", values))
    if not isinstance(values, Iterable):
        raise InputError(f"{name} = {values!r:.60} must be a list of numbers")
    return [parse(name, value, like) for value in values]


class Study(BaseStudy):
    """The plastic strain at a crack tip, our growth rate, and a weld's life. It displays as the answer.

    A number may also be text with its own unit, as in ``r="5 um"``.

    Parameters
    ----------
    material : name, path or mapping
    data : path or DataFrame, optional
        Measured growth rates, to which the element size is fitted.
    data_options : mapping, optional
        The keyword arguments of `read_table`.
    delta_k : float
        ΔK in MPa·√m.
    stress_ratio : float
        R, also of data without that column.
    r : float
        Distance ahead of the tip, in m.
    stress_range : float
        Applied to the weld, from zero, in MPa.
    weld_depths, weld_stresses : list of float
        The residual profile, in m from 0 and in MPa, linear between points.
    a0, a_final : float
        Sizes of the weld's crack, in m.
    """

    paper = "karzov"
    model_class = Model
    kinds = ("growth_rates",)
    ranked = ("growth rate [m/cycle]", "plastic strain range")

    def __init__(
        self,
        material: MaterialLike = "Fe510",
        data: DataLike = None,
        data_options: Options = None,
        *,
        delta_k: Number = 20,
        stress_ratio: Number = 0,
        r: Number = 5e-6,
        stress_range: Number = 70,
        weld_depths: Values = (0, 0.002, 0.02),
        weld_stresses: Values = (280, 280, -186),
        a0: Number = 0.002,
        a_final: Number = 0.02,
    ) -> None:
        numbers = {"delta_k": delta_k, "stress_ratio": stress_ratio, "r": r, "stress_range": stress_range}
        numbers |= {"a0": a0, "a_final": a_final}
        profile = {"weld_depths": weld_depths, "weld_stresses": weld_stresses}
        super().__init__(material, data, data_options, **numbers, **profile)
        case = self._case
        case.parse(**numbers)
        case.demand(*numbers)
        if not case["delta_k"]:
            raise InputError(
                "delta_k = 0 MPa√m leaves the crack tip unloaded; the allowed range is (0, 1500] MPa√m"
            )
        require_growth(case["a0"], case["a_final"])
        depths = _numbers("weld_depths", weld_depths, "depth")
        stresses = _numbers("weld_stresses", weld_stresses, "stress")
        if len(depths) != len(stresses) or len(depths) < 2 or depths[0] or np.any(np.diff(depths) <= 0):
            raise InputError(
                "weld_depths must rise from 0 and give each of two or more weld_stresses its depth"
            )
        self.profile = depths, stresses
        self._tip = _tip(case)
        self._weld = Weld(
            case["stress_range"], np.array(depths), np.array(stresses), case["a0"], case["a_final"]
        )
        if self.data is not None:
            self._fit()
        self.model = Model.from_material(self.card)
        self.lacks = [key for key in GROWTH_KEYS if not self.card.resolve(key)]
        if self.lacks:
            case.unused |= {"stress_range", "a0", "a_final"}
        else:
            self.extensions.add("growth")
            self.bound, self._outcome = self._weld.bound(self.card), self._weld.outcome(self.card)
        self.sliders = {"delta_k": (4, 60), "stress_ratio": (0, 0.9), "stress_range": (20, 200)}
        self._conclude()

    def _fit(self) -> None:
        model, data = Model.from_material(self.card), self.data
        self.card.require(*GROWTH_KEYS[1:])
        self._fill_columns("stress_ratio")
        with located(self.data_file or self.data_name):
            load = data["delta_k"], data["stress_ratio"]
            fit = fit_element_size(model, *load, data["growth_rate"], data.get("specimen"), self.rows)
            self._adopt(Adoption(fit, {name: data[name] for name in ("stress_ratio", "delta_k")}))
        data["model"] = data["growth_rate"] / fit.ratios

    def _constants(self) -> dict[str, Resolved]:
        return super()._constants() | self._resolved("fracture_toughness")

    def _results(self) -> Iterator[Result]:
        card, tip = self.card, self._tip
        yield Result("plastic zone", "µm", 1e6 * tip.plastic_zone(card))
        yield Result("plastic strain range", "", tip.strain_range(card))
        if self.lacks:
            return
        scatter = scatter_of(tip.rate, self.draws)
        yield Result("growth rate", "m/cycle", tip.rate(card), scatter=scatter)
        yield Result("growth rate, upper bound", "m/cycle", tip.upper_rate(card, scatter), missing="untested")
        yield Result.of("life of the weld", "cycles", self._weld.assess(card, self.draws))

    def _ranked_parameters(self) -> list[str]:
        return [name for name in super()._ranked_parameters() if name in ("delta_k", "stress_ratio", "r")]

    def _ranked_results(self, card: Material, case: Mapping[str, Any]) -> Iterator[Result]:
        if not self.lacks:
            yield Result("growth rate", "m/cycle", _tip(case).rate(card))
        yield Result("plastic strain range", "", _tip(case).strain_range(card))

    def _load_case(self) -> str:
        worded = self._case.worded
        tip = (
            f"a crack at ΔK = {worded('delta_k')} and R = {worded('stress_ratio')}, with the strain taken "
            f"{worded('r')} ahead of its tip."
        )
        if self.lacks:
            return tip
        return (
            f"{tip} In the weld, a crack grows from {worded('a0')} to {worded('a_final')} under 0 to "
            f"{worded('stress_range')}, with residual stresses of {self._profile_words()}."
        )

    def _profile_words(self) -> str:
        points = zip(*self.profile, strict=True)
        return ", ".join(f"{stress:g} MPa at {1e3 * depth:g} mm" for depth, stress in points)

    def _notes(self) -> Iterator[str]:
        if self.lacks:
            return
        yield "The growth rate and the weld's life are our extension; the paper gives neither."
        if self._outcome.ended_by == End.ARREST:
            yield "The weld's crack arrests."
        elif self._outcome.ended_by == End.FINAL_SIZE:
            size = self._case.worded("a_final")
            yield f"The weld's life ends at {size}; the section is taken as large beside that."
        bound, of_rate = self.bound, self._tip.bound(self.card)
        if of_rate.sentence != bound.sentence:
            yield f"For the growth rate: {of_rate.sentence}"
            bound = bound._replace(sentence=f"For the weld, at its own R: {bound.sentence}")
        yield from self._bound_notes(bound)

    def _cautions(self) -> Iterator[Caution]:
        yield from self._tip.cautions(self.card)
        if self.data is not None:
            yield from outside("tip compression", self.data["stress_ratio"].to_numpy())
            yield from outside("tip ratio", self.data["stress_ratio"].to_numpy())
        if self.lacks:
            text = f"Growth rates and the weld case need {', '.join(self.lacks)}, which the card lacks."
            yield Caution("lacks", text, decisive=True)
        else:
            yield from self._weld.cautions(self.card, self._outcome)

    @cached_property
    def weld(self) -> pd.DataFrame:
        """The path of the weld's crack; see `weld_crack`."""
        return self._weld.path_on(self.card)

    def weld_lives(self) -> pd.DataFrame:
        """Return the cycles over the weld's path, with the residual stress and without."""
        lives = self.weld[["cycles", "cycles_without"]].iloc[-1].to_numpy()
        return pd.DataFrame({"residual stress": [self._profile_words(), "ignored"], "life [cycles]": lives})
