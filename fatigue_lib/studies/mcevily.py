"""Limit, life and allowable size of the user's defect, or of a whole list of them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.curves import limit_diagram, sn_curve
from fatigue_lib.assessment.defect import Defects, draws_of
from fatigue_lib.assessment.defect_routes import State
from fatigue_lib.assessment.outcome import End
from fatigue_lib.assessment.uncertainty import band, estimate, scatter_of
from fatigue_lib.display import engineering, shown
from fatigue_lib.errors import InputError
from fatigue_lib.fitting.misfit import named
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics.life import require_growth
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.papers.mcevily import Model, crack_depth
from fatigue_lib.quantities import Array, Values
from fatigue_lib.studies.answer import Result, Row, worded
from fatigue_lib.studies.base import POLISHED, HistoryStudy
from fatigue_lib.studies.defect_list import DefectList, is_beyond, range_cautions, worst_words
from fatigue_lib.studies.parameters import DataLike, Number, Options

__all__ = ["Study", "limit_diagram", "sn_curve"]

_DEFAULT_DEPTH = 80e-6
_EXAMPLE, _WORST = "an example, a little above the defect's limit", "the history's most harmful cycle"


def _defect(case: Mapping[str, Any]) -> Defects:
    state = State(case["biaxiality"], case["stress_ratio"], case["residual_stress"])
    return Defects(case["a0"], case["a_final"], state, case.get("residual_depth"))


class Study(HistoryStudy):
    """The fatigue limit and life of a steel with a small surface defect. It displays as the answer.

    A number may also be text with its own unit, as in ``a0="80 um"``.

    Parameters
    ----------
    material : name, path or mapping
    data : path or DataFrame, optional
        A list of defects. Rows without a load of their own take the one below; lives in it are fitted.
    data_options, history_options : mapping, optional
        The keyword arguments of `read_table`.
    a0 : float
        Depth of the defect, in m.
    sqrt_area : float, optional
        Root of its projected area, in m; if given, it sets `a0`.
    biaxiality : float
        σ2/σ1: 0 in tension, −1 in torsion.
    stress_amplitude : float, optional
        Of σ1, in MPa. Without it, an example just above the limit.
    a_final : float
        Crack depth at which the life ends, in m.
    stress_ratio : float
        R, minimum over maximum load.
    residual_stress : float
        In MPa, normal to the crack; tension is positive.
    required_life : float, optional
        Cycles that the allowable defect must last, or repeats of a history. Without it, for ever.
    history : path or DataFrame, optional
        A record of σ1 against time or a counted spectrum, in place of `stress_amplitude`.
    residual_depth : float, optional
        Of the layer that holds the residual stress, in m. Without it, no bound takes credit for compression.
    max_stress : float, optional
        The peak in MPa to which the history is scaled.
    """

    paper = "mcevily"
    model_class = Model
    kinds = ("defects",)
    optional = ("normal_amplitude",)
    ranked = ("fatigue limit [MPa]", "life [cycles]", "life [repeats]")

    def __init__(
        self,
        material: MaterialLike = "S35C",
        data: DataLike = None,
        data_options: Options = None,
        *,
        a0: Number = _DEFAULT_DEPTH,
        sqrt_area: Number = None,
        biaxiality: Number = 0,
        stress_amplitude: Number = None,
        a_final: Number = 5e-3,
        stress_ratio: Number = -1,
        residual_stress: Number = 0,
        required_life: Number = None,
        history: DataLike = None,
        history_options: Options = None,
        residual_depth: Number = None,
        max_stress: Number = None,
    ) -> None:
        numbers = {
            "a0": a0,
            "sqrt_area": sqrt_area,
            "biaxiality": biaxiality,
            "stress_amplitude": stress_amplitude,
            "a_final": a_final,
            "stress_ratio": stress_ratio,
            "residual_stress": residual_stress,
            "residual_depth": residual_depth,
            "max_stress": max_stress,
        }
        others = {"required_life": required_life, "history_options": history_options}
        super().__init__(material, data, data_options, **numbers, **others)
        case = self._case
        case.parse(**numbers)
        is_size_given = a0 != _DEFAULT_DEPTH or "sqrt_area" in case  # a notebook passes the default on too
        self._list_only = self.data is not None and not is_size_given
        self._check_defect()
        self._read_history(history, history_options)
        self._take_history()
        self._take_required_life(required_life)
        self._shortfall, self._list = 1.0, None
        self.shares_load = False  # whether every defect of a list has this study's state of stress and R
        self.tests: Any = None  # the rows with cycles, once the model is fitted to them
        if self.data is not None:
            self._list = self._assess_list()
        case.default(_EXAMPLE, stress_amplitude=self._example())
        self.model = Model.from_material(self.card)
        self._defect, self._load = _defect(case), self._load_at(case["stress_amplitude"])
        self.load = self._defect.state
        self.bound = self._defect.trusted.bound(self.card, self._load, self._shortfall)
        self._finding = self._defect.assess(self.card, self._load, self.bound)
        if self._finding.ended_by == End.YIELD and not self._list_only:
            raise InputError(self._above_yield())
        self.sliders = {"a0": (1e-5, min(2e-3, case["a_final"])), "residual_stress": (-200, 200)}
        if not self._history:
            top = float(self.model.yield_strength)
            self.sliders |= {"stress_amplitude": (0, top), "stress_ratio": (-1, 0.8), "biaxiality": (-1, 1)}
        self._conclude()
        if any(caution.code == "mean stress" for caution in self.cautions):
            self.extensions.add("mean")

    def _check_defect(self) -> None:
        case = self._case
        if "sqrt_area" in case:
            case["a0"] = float(crack_depth(case["sqrt_area"]))
            case.origins["a0"] = f"from sqrt_area = {engineering('sqrt_area', case.pop('sqrt_area'))}"
        case.demand("a0", "a_final", *State._fields)
        require_growth(case["a0"], case["a_final"])
        if not Model.from_material(self.card).yield_amplitude(*_defect(case).state) > 0:
            raise InputError(f"residual_stress = {case.worded('residual_stress')} alone yields the steel")
        if not case["residual_stress"] and (self.data is None or "residual_stress" not in self.data):
            case.unused.add("residual_depth")

    def _take_history(self) -> None:
        """A history's limit and amplitude are told by the cycle that lies furthest above its own limit."""
        case = self._case
        if not self._history:
            if "max_stress" in case:
                raise InputError(
                    "max_stress scales a history; give a constant load as stress_amplitude and stress_ratio"
                )
            return
        if "stress_amplitude" in case:
            raise InputError("give stress_amplitude or history, not both")
        if self.data is not None and (own := set(self.data) - {"id", "a0", "sqrt_area", "defect_distance"}):
            raise InputError(
                f"under a history a list of defects holds sizes only, not {', '.join(sorted(own))}"
            )
        if self._history.load.peak <= 0:
            raise InputError(f"{self.history_name} is wholly compressive, which the model does not cover")
        amplitude, ratio = _defect(case).worst_cycle(self.card, self._history.load)
        del case["stress_ratio"]
        case.unused.discard("stress_ratio")
        case.default(_WORST, stress_amplitude=amplitude, stress_ratio=ratio)

    def _load_at(self, stress_amplitude: Values) -> Load:
        """Return the constant load, or the history scaled so that its worst cycle has this amplitude."""
        if self._history:
            return self._history.load.scaled(np.asarray(stress_amplitude) / self._case["stress_amplitude"])
        return Load.constant(1, self._case["stress_ratio"]).scaled(stress_amplitude)

    @property
    def _per_largest(self) -> float:
        """The amplitude of the cycle that the answer names, over that of the load's largest."""
        return self._case["stress_amplitude"] / self._history.load.stress_amplitude if self._history else 1.0

    def _example(self) -> float:
        case = self._case
        if "stress_amplitude" in case:
            return case["stress_amplitude"]
        route = _defect(case).route(self.card, self._load_at(1))
        limit, end = route.own_limit(case["a0"], case["a_final"]), route.yield_amplitude()
        return float(f"{min(1.1 * limit, (limit + end) / 2, 0.999 * end):.6g}")

    def _above_yield(self) -> str:
        end = self._per_largest * self._defect.route(self.card, self._load).yield_amplitude()
        given = f"stress_amplitude = {self._case.worded('stress_amplitude')}"
        if self._history:
            given = f"{self.history_name}, from {shown(self._load.trough)} to {shown(self._load.peak)} MPa,"
            return f"{given} takes the steel past yield, where the model ends; the part notebook goes on"
        return (
            f"{given} is outside the allowed range [0, {end:.4g}) MPa, up to yield; the part notebook goes on"
        )

    def _settled(self) -> dict[str, Any]:
        settled = {
            name: value
            for name, value in super()._settled().items()
            if self._case.origins.get(name) != _WORST
        }
        return settled | {"sqrt_area": None}

    @cached_property
    def draws(self) -> Any:
        """The card with its scattered constants drawn; None if no scatter reaches the model."""
        return draws_of(self.card)

    def _assess_list(self) -> DefectList:
        """Tests are held against the card as it was given. The other rows take what the tests taught."""
        case, history = self._case, self._history.load if self._history else None
        listed = DefectList(self.data, self.rows, case, self._example(), history)
        if listed.has_stresses and case["biaxiality"]:
            text = "The list has stresses of its own, so biaxiality does not apply to it."
            self.cautions.append(Caution("unused", text, decisive=True))
        if not listed.has_stresses and "stress_amplitude" not in case:
            text = (
                "The list has no stresses and stress_amplitude is not set, so it is assessed at an example "
                f"of {worded(listed.stress[0], 'MPa')}. Set your own."
            )
            self.cautions.append(Caution("example", text, decisive=True))
        self.shares_load = all(map(np.array_equal, listed.state, _defect(case).state))
        if self._list_only:
            case.unused |= {"a0", *self.data}
            if listed.has_stresses:
                case.unused |= {"biaxiality"} | (
                    {"stress_amplitude"} if "normal_amplitude" in self.data else set()
                )
        self.predictions = table = listed.judge(self.card)
        if listed.tested.any():
            contradictions, self._shortfall = listed.contradictions(table)
            self.cautions = contradictions + self.cautions
            self._fit(listed, table)
            if not listed.tested.all():
                table.loc[~listed.tested] = listed.judge(self.card, self._shortfall)
                table["card"] = np.where(listed.tested | (not self.fitting), "as given", "fitted")
        return listed

    def _fit(self, listed: DefectList, table: pd.DataFrame) -> None:
        used = listed.tested & ~is_beyond(table)
        if (left := listed.tested & ~used).any():
            self.cautions.append(
                Caution("fit", f"The fit leaves out {named(self.rows[left])}, beyond the model.")
            )
        try:
            adoption, tests = listed.fit(self.card, used)
            self._adopt(adoption)
        except InputError as error:
            text = f"The fit of A and ΔKeffth is refused: {error}. The card's values stay."
            if self._shortfall < 1:
                text += " The lower bounds are lowered by as much as the worst test fell short."
            self.cautions.append(Caution("no fit", text, decisive=True))
            return
        self._shortfall, fitted = 1.0, Model.from_material(self.card).life(**tests)
        self.tests = table[used].assign(**{"fitted [cycles]": fitted, "band": adoption.fit.band(tests)})

    def _results(self) -> Iterator[Result]:
        card, case, defect, load = self.card, self._case, self._defect, self._load
        found, draws = self._finding, None if self._list_only else self.draws
        limit, lower = self._per_largest * found.limit.value, self._per_largest * found.limit.lower
        scatter = scatter_of(lambda drawn: self._per_largest * defect.limit(drawn, load), draws)
        yield Result.of("fatigue limit", "MPa", estimate(limit, lower, scatter))
        stress = case["stress_amplitude"]
        if case.origins.get("stress_amplitude") == _EXAMPLE:  # a safety factor on it would mean nothing
            yield Result("example stress amplitude", "MPa", stress)
        else:
            yield Result("stress amplitude", "MPa", stress)
            yield Result("safety factor", "", limit / stress if stress else np.inf, rounds_down=True)
        scatter = scatter_of(lambda drawn: defect.life(drawn, load), draws)
        yield Result.of("life", load.unit, estimate(found.life.value, found.life.lower, scatter))
        needed = case.get("required_life", np.inf)
        depths = defect.allowable(card, load, needed), defect.lower_allowable(card, load, needed, self.bound)
        depth, lower = 1e6 * depths[0], 1e6 * np.minimum(*depths)
        self._allowed = Result("allowable defect depth", "µm", depth, lower, rounds_down=True)
        yield self._allowed
        if np.isfinite(murakami := defect.murakami(card)):
            yield Result("Murakami's estimate of the limit", "MPa", murakami)

    def _ranked_parameters(self) -> list[str]:
        return [name for name in super()._ranked_parameters() if self._case.origins.get(name) != _WORST]

    def _ranked_results(self, card: Material, case: Mapping[str, Any]) -> Iterator[Result]:
        defect = _defect(case)
        if self._history:
            load = self._history_load(self._history, case)
        else:
            load = Load.constant(1, case["stress_ratio"]).scaled(case["stress_amplitude"])
        yield Result("fatigue limit", "MPa", defect.limit(card, load))
        yield Result("life", load.unit, defect.outcome(card, load).life)

    def _shares(self) -> pd.DataFrame:
        return self._defect.shares(self.card, self._load)

    def _load_case(self) -> str:
        case = self._case
        state = {0: "in tension", -1: "in torsion"}.get(
            case["biaxiality"], f"at σ2/σ1 = {case.worded('biaxiality')}"
        )
        load = f"under {self._history.words()}" if self._history else f"at R = {case.worded('stress_ratio')}"
        if self._list_only and "stress_ratio" in self.data:
            load = "at its own R"
        if case["residual_stress"] and "residual_stress" not in case.unused:
            load += f", with a residual stress of {case.worded('residual_stress')}"
        if "residual_depth" in case and "residual_depth" not in case.unused:
            load += f", in a layer {case.worded('residual_depth')} deep"
        if self._list and self._list_only:
            state = "under its own stress" if self._list.has_stresses else state
            return f"the surface defects of {self.data_name}, each {state} {load}."
        listed = f"the list {self.data_name}, and beside it " if self._list else ""
        return f"{listed}a surface defect {case.worded('a0')} deep, {state} {load}."

    def _rows(self) -> list[Row]:
        if not self._list:
            return super()._rows()
        rows = self._list.summary(self.predictions, self._case.get("required_life", np.inf))
        if not self._list_only:
            size = self._case.worded("a0")
            rows += [row._replace(name=f"{size} defect: {row.name}") for row in super()._rows()]
        elif self.shares_load and not self._list.has_stresses:
            rows.append(self._allowed.row())
        return rows

    def _notes(self) -> Iterator[str]:
        case = self._case
        if self._list:
            yield worst_words(self.predictions)
        if self._list and self.fitting:
            yield "Tested defects are judged by the card as you gave it, and all else by the fitted card."
        if self._history:
            yield (
                f"The limit and the amplitude are those of {_WORST}, at R = {case.worded('stress_ratio')}. "
                "The safety factor is on the whole history, whose cycles work together."
            )
        if "required_life" in case and case.origins.get("stress_amplitude") != _EXAMPLE:
            yield "The safety factor is against the fatigue limit, not against the required life."
        if self._allowed.row() in self._rows() or not self._list_only:
            yield self._allowable_words()
            if self._allowed.value and self._allowed.lower == 0:
                yield "Its lower bound is 0, as within the model's error even the smooth material may fail."
        if self._list_only:
            yield 'Beside a list the default defect of 80 µm is left out; a0 = "80 um" brings it back.'
        elif self._finding.ended_by == End.FINAL_SIZE:
            yield (
                f"The life ends at a depth of {case.worded('a_final')}; the section is taken as large beside "
                "that."
            )
        if self._finding.smooth_governs and not self._list_only:
            yield POLISHED
        if self._list_only and not self.shares_load:
            yield "Each row's lower bound is that of its own kind of load."
        else:
            yield from self._bound_notes(self.bound)
        if self.draws:
            yield "The lower bounds also keep below the 5 % point of the card's scatter."

    def _allowable_words(self) -> str:
        case, depth = self._case, self._allowed.value
        lasts = "would not grow"
        if "required_life" in case:
            lasts = f"would last {shown(case['required_life'])} {self._load.unit}"
        if depth:
            return f"A defect up to {worded(depth, 'µm', down=True)} deep {lasts} under this load."
        return (
            "No defect is allowed: under this load even the smallest, or the smooth material, fails too soon."
        )

    def _cautions(self) -> Iterator[Caution]:
        if not self._list_only:
            yield from self._defect.cautions_of_one(self.card, self._load, self._finding)
            yield from self._defect.cautions(self.card, self._load)
        if self._list:
            yield from range_cautions(self.predictions)
            yield from self._list.defects.cautions(self.card, self._list.load)
        if self._list and "defect_distance" in self.data:
            text = "Every defect is taken as lying at the surface; the part notebook allows for a buried one."
            yield Caution("buried", text)

    @cached_property
    def single(self) -> "Study":
        """The study of one defect: this one, or for a list that of its worst row within the model."""
        if (
            not (self._list and self._list_only)
            or (rows := self.predictions[~is_beyond(self.predictions)]).empty
        ):
            return self
        at = rows["safety_factor"].idxmin()
        own = {"a0": min(1e-6 * rows["a0 [µm]"][at], self.case["a_final"])}
        if not self._history:
            own["stress_amplitude"] = rows["σ1 [MPa]"][at]
            for name, column in self._list.state._asdict().items():
                own[name] = np.broadcast_to(column, len(self.data))[at]
        return self.varied(**own)

    def allowable(self, stress_amplitude: Values, lower_bound: bool = False) -> Array:
        """Return the largest defect depth in m that lasts the required life; under a history, for ever.

        Parameters
        ----------
        stress_amplitude : array_like
            Of σ1, in MPa; of a history, that of its most harmful cycle. From yield on no defect is allowed.
        lower_bound : bool
            Take the model's measured error into account; NaN where it is untested.
        """
        needed = np.inf if self._history else self.case.get("required_life", np.inf)
        load = self._load_at(stress_amplitude)
        if lower_bound:
            return self._defect.lower_allowable(self.card, load, needed, self.bound)
        return self._defect.allowable(self.card, load, needed)

    def limits(self, a0: Values) -> tuple[Array, Array]:
        """Return the fatigue limits in MPa at depths `a0` in m under this load, and their lower bounds."""
        defects = replace(self._defect, a0=np.asarray(a0, dtype=float))
        limit, trusted = (
            self._per_largest * one.limit(self.card, self._load) for one in (defects, defects.trusted)
        )
        return limit, self.bound.stress * trusted

    def limit_band(self, a0: Values) -> Array | None:
        """Return the 5 % and 95 % fatigue limits in MPa at depths `a0` in m; None without scatter."""
        if not self.draws:
            return None
        defects = replace(self._defect, a0=np.asarray(a0, dtype=float))
        return band(self._per_largest * defects.limit(self.draws.card, self._load))

    def life_band(self, stress_amplitude: Values) -> Array | None:
        """Return the 5 % and 95 % lives at a constant `stress_amplitude` in MPa; 0 for a draw that yields."""
        if not self.draws:
            return None
        load = Load.constant(1, self.case["stress_ratio"]).scaled(stress_amplitude)
        return band(self._defect.life(self.draws.card, load))

    def status_counts(self) -> pd.DataFrame:
        """Return how many defects of the list have each status."""
        groups = self.predictions.groupby("status")
        return groups.agg(
            rows=("status", "size"), **{"lowest safety factor": ("safety_factor", "min")}
        ).reset_index()
