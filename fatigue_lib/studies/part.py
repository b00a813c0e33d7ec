"""The life of the user's part, from the first cycle to fracture."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.part import Assessment, Part, assess
from fatigue_lib.assessment.steel import STEEL_KEYS, PartCard
from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.inputs.units import convert
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.studies import part_data, part_words
from fatigue_lib.studies.answer import Answer, Result, Row
from fatigue_lib.studies.base import HistoryStudy
from fatigue_lib.studies.history import History
from fatigue_lib.studies.parameters import DataLike, Number, Options, flag, is_unset

__all__ = ["Study"]

_PART = [field.name for field in fields(Part)]
_NORMAL, _SHEAR = ("stress_amplitude", "max_stress", "mean_stress"), ("shear_amplitude", "mean_shear")
_SHAFT: dict[str, Any] = {"shape": "round", "diameter": 0.04, "loading": "bending"}
_FILLET = {"kt": 1.9, "root_radius": 2e-3, "roughness": 10e-6}


class Study(HistoryStudy):
    """Whether a steel part lasts, and how long. It displays as the answer.

    The keywords are those of `Part`, `Load.constant` and `assess`. A number may be text with its unit, and
    with the section known a stress may be given as a force, a moment or a torque, as in ``"1.2 kN·m"``.

    Parameters
    ----------
    material : name, path or mapping
    data : path or DataFrame, optional
        Tests to which the card is fitted, or a list of defects.
    data_options, history_options : mapping, optional
        The keyword arguments of `read_table`.
    max_stress : float, optional
        The peak in MPa, in place of `stress_amplitude`. A history is scaled to it.
    history : path or DataFrame, optional
        A record of the load against time, or a counted spectrum.
    """

    paper, optional = "part", ("normal_amplitude",)
    kinds = ("defects", "stress_life", "limits", "strain_life", "loops", "growth_rates", "crack_lengths")

    def __init__(
        self,
        material: MaterialLike = "SCM435",
        data: DataLike = None,
        data_options: Options = None,
        *,
        shape: str | None = None,
        width: Number = None,
        thickness: Number = None,
        diameter: Number = None,
        loading: str | None = None,
        bending_share: Number = None,
        kt: Number = None,
        kt_shear: Number = None,
        root_radius: Number = None,
        notch_depth: Number = None,
        roughness: Number = None,
        a0: Number = None,
        sqrt_area: Number = None,
        defect_distance: Number = None,
        residual_stress: Number = None,
        residual_depth: Number = None,
        welded: bool | str = False,
        stress_amplitude: Number = None,
        max_stress: Number = None,
        stress_ratio: Number = None,
        mean_stress: Number = None,
        shear_amplitude: Number = None,
        mean_shear: Number = None,
        history: DataLike = None,
        history_options: Options = None,
        required_life: Number = None,
        crack_size: Number = None,
        a_final: Number = None,
    ) -> None:
        words = {"shape": shape, "loading": loading}
        numbers = {
            "width": width,
            "thickness": thickness,
            "diameter": diameter,
            "bending_share": bending_share,
            "kt": kt,
            "kt_shear": kt_shear,
            "root_radius": root_radius,
            "notch_depth": notch_depth,
            "roughness": roughness,
            "a0": a0,
            "sqrt_area": sqrt_area,
            "defect_distance": defect_distance,
            "residual_stress": residual_stress,
            "residual_depth": residual_depth,
            "stress_ratio": stress_ratio,
            "crack_size": crack_size,
            "a_final": a_final,
        }
        loads = {
            "stress_amplitude": stress_amplitude,
            "max_stress": max_stress,
            "mean_stress": mean_stress,
            "shear_amplitude": shear_amplitude,
            "mean_shear": mean_shear,
        }
        others = {"history": history, "history_options": history_options, "required_life": required_life}
        super().__init__(material, data, data_options, welded=welded, **words, **numbers, **loads, **others)
        case = self._case
        case.update({name: word for name, word in words.items() if not is_unset(word)})
        case.parse(**numbers)
        if flag("welded", welded):
            case["welded"] = True
        self._is_list = self.data is not None and self._read_as["kind"] == "defects"
        loads = {name: value for name, value in loads.items() if not is_unset(value)}
        is_asked = not (is_unset(history) and is_unset(required_life))
        self._is_example = not (case or loads or self._is_list or is_asked)
        if self._is_example:
            case.default("example", **_SHAFT, **_FILLET)
        if self.data is not None and not self._is_list:
            self._fit(data, data_options)
        self._take_load(loads, history, history_options)
        self._take_required_life(required_life)
        if self._is_list:
            self._take_list()
        self.assessment = self._assessed(self.card, case)
        self.sliders = {name: (case[name] / 3, 2 * case[name]) for name in _NORMAL[:2] if case.get(name)}
        self.sliders |= {"kt": (1, 5)} if "kt" in case else {}
        self._conclude()

    def _fit(self, data: DataLike, options: Options) -> None:
        kind = self._read_as["kind"]
        if kind in part_data.FITTING_STUDIES:
            study = part_data.FITTING_STUDIES[kind](self.card, data, options)
            self.card, self.fitting, self.fitted_keys = study.card, study.fitting, study.fitted_keys
            self.cautions += [one for one in study.cautions if one.code in part_data.OF_A_FIT]
            return
        with located(self.data_file or self.data_name):
            self._adopt(part_data.fitted_growth(self.card, self.data))

    def _take_load(self, loads: dict[str, Any], history: DataLike, options: Options) -> None:
        case = self._case
        part = _part_of({name: case[name] for name in case if name != "defect_distance"})
        stresses = {name: _as_stress(name, value, part) for name, value in loads.items()}
        case.parse(**stresses)
        self._converted = [
            f"{given.strip()} gives {case.worded(name)}"
            for name, given in loads.items()
            if stresses[name] is not given
        ]
        per_load = partial(_per_load, part=part)
        self._read_history(history, options, plastic_factor=part.plastic_factor, stress_per_load=per_load)
        if self._history:
            for name in ("stress_amplitude", "mean_stress", "shear_amplitude"):
                if name in case:
                    raise InputError(f"the history sets the load, so leave out {name}; max_stress scales it")
            if self._history.strains and part.loading == "torsion":
                raise InputError(
                    "in torsion a strain may be the shear strain or a gauge's at 45°; give the MPa of shear "
                    "for each unit of the file with --scale NUMBER, from G·γ or 2G·ε"
                )
            if self._history.strains:  # its stresses must lie on the curve that the part will use
                self._history = self._history._replace(load=self._history.on(PartCard.of(self.card)))
                self.spectrum = self._history.load.spectrum
            return
        for first, second in (("stress_amplitude", "max_stress"), ("stress_ratio", "mean_stress")):
            if first in case and second in case:
                raise InputError(f"give {first} or {second}, not both")
        given = {*case, *(self.data if self._is_list else ())}
        if given.isdisjoint({"stress_amplitude", "max_stress", "normal_amplitude", "shear_amplitude"}):
            case.default("example", stress_amplitude=180.0)
            if not self._is_example:
                text = "No load was given, so 180 MPa is an example. Give stress_amplitude or history."
                self.cautions.append(Caution("no load", text, decisive=True))

    def _take_list(self) -> None:
        """Judge each defect, and make the worst one the case of the answer."""
        case = self._case
        if given := [name for name in ("a0", "sqrt_area") if name in case]:
            raise InputError(f"the list gives the defects, so leave out {given[0]}")
        columns = part_data.columns_of(self.data, case, has_history=bool(self._history))
        for name, rival in (("stress_amplitude", "max_stress"), ("stress_ratio", "mean_stress")):
            if name in columns and rival in case:
                raise InputError(f"the list gives each row's {name}, so leave out {rival}")
        with located(self.data_file or self.data_name):
            found = self._assessed(self.card, case | columns)
        self.predictions = part_data.predictions(self.data, columns, found)
        self._worst = part_data.worst_row(self.predictions)
        for name, column in columns.items():
            case[name], case.origins[name] = float(column[self._worst]), "the worst row of the list"

    def _load_of(self, case: Mapping[str, Any]) -> Load:
        shear = {name: case.get(name, 0.0) for name in _SHEAR}
        if self._history:
            load = self._history_load(self._history, case)
            return replace(load, shear=(0.0, shear["mean_shear"] / load.scale))
        ratio, mean = case.get("stress_ratio", -1), case.get("mean_stress")
        amplitude = case.get("stress_amplitude", 0)
        if "max_stress" in case:
            amplitude = case["max_stress"] * (1 - ratio) / 2 if mean is None else case["max_stress"] - mean
            if np.any(amplitude < 0):
                raise InputError("mean_stress is above max_stress")
        load = Load.constant(amplitude, ratio, mean_stress=mean, **shear)
        if "mean_shear" in case or np.any(amplitude) or "stress_ratio" not in case:
            return load
        # A shear that alternates alone has the R that was given.
        return replace(load, shear=(load.shear[0], load.shear[0] * (1 + ratio) / (1 - ratio)))

    def _assessed(self, card: Material, case: Mapping[str, Any]) -> Assessment:
        ends = {name: case[name] for name in ("required_life", "crack_size", "a_final") if name in case}
        return assess(card, _part_of(case), self._load_of(case), **ends)

    @cached_property
    def constants(self) -> dict[str, Resolved]:
        """The constants that the life is found from, each with its origin."""
        found = self._resolved(*STEEL_KEYS, "fracture_toughness", "mean_stress_exponent")
        used = dict(zip(STEEL_KEYS, self.assessment.near.steel, strict=False))
        for key in found.keys() & used.keys():
            origin = (self.assessment.card.resolve(key) or found[key]).origin
            is_cut = used[key] != self.assessment.card.value(key)
            found[key] = Resolved(float(used[key]), f"{origin}; cut to meet the curve" if is_cut else origin)
        return found

    def sensitivity(self) -> pd.DataFrame:
        """Return the per cent change of each result for +1 % of each input, the strongest input first."""
        twin = copy(self)
        vars(twin)["card"] = self.assessment.card  # so that the part's own estimates follow their sources
        return HistoryStudy.sensitivity(twin)

    def _strain_factor(self, history: History, lower: bool) -> float:
        """Return the factor on a recorded strain that leaves just the required life, to 0.2 %."""
        found = self.assessment

        def falls_short(step: int) -> bool:
            with suppress(InputError):  # a strain beyond the range of any record is not borne
                load = replace(history.on(found.card, 1.002**step), shear=found.load.shear)
                return replace(found, load=load).life_to(np.inf, lower=lower) < found.required_life
            return True

        steps = range(-4095, 4096)  # the first trial is the strain as recorded
        return 1.002 ** (steps[0] + bisect_left(steps, True, key=falls_short) - 1)

    def _results(self) -> Iterator[Result]:
        found, unit = self.assessment, self.assessment.load.unit
        yield Result.of("life", unit, found.life)
        if self._history and (seconds := self._history.seconds):
            yield Result("life", "hours", *(life * seconds / 3600 for life in found.life[:2]))
        yield Result.of("life to a first crack", unit, found.first_crack)
        if not self._history and found.load.stress_amplitude:
            yield Result.of("fatigue limit", "MPa", found.fatigue_limit)
        factors = found.safety_factor[:2]
        if self._history and self._history.strains:
            factors = self._strain_factor(self._history, False), self._strain_factor(self._history, True)
        yield Result("safety factor", "", *factors, rounds_down=True)

    def _ranked_results(self, card: Material, case: Mapping[str, Any]) -> Iterator[Result]:
        found = replace(self._assessed(self.card, case), card=card)
        yield Result("safety factor", "", found.strength(found.required_life))
        yield Result("life", found.load.unit, found.life_to(np.inf))

    def _rows(self) -> list[Row]:
        rows = part_data.counts(self.predictions) if self._is_list else []
        for result in self._found:
            rows.append(
                result.row()._replace(name="life in hours") if result.unit == "hours" else result.row()
            )
        return rows

    def _load_case(self) -> str:
        load = self._history.words() if self._history else ""
        return part_words.load_case(self.assessment, self._case, load)

    def _notes(self) -> Iterator[str]:
        if self._is_example:
            yield "This shaft is an example. Once you set a parameter, none of its sizes is used."
        if self._converted:
            yield f"On the net section, {' and '.join(self._converted)}."
        if self._is_list:
            name = str(self.predictions["id"].iloc[self._worst])[:30]
            yield f"Defect “{name}” is the worst, and the answer is for it."
        is_strained = bool(self._history and self._history.strains)
        if is_strained:
            yield "The safety factor is on the recorded strain."
        yield from part_words.notes(self.assessment, has_factors=not is_strained)

    def _cautions(self) -> Iterator[Caution]:
        for caution in self.assessment.cautions:
            if not (self.fitting and caution.code == "fit"):  # a fit made here has warned already
                yield caution
        if self._is_list:
            yield from part_data.list_cautions(self.data, self.predictions)

    def answer(self) -> Answer:
        """Return the verdict, the load case, the results with their lower bounds, and the warnings."""
        return super().answer()._replace(verdict=str(self.assessment.verdict).capitalize())


def _part_of(case: Mapping[str, Any]) -> Part:
    return Part(**{name: case[name] for name in _PART if name in case})


def _as_stress(name: str, value: Any, part: Part) -> Any:
    """Return a parameter that is text with the unit of a force or a moment as its nominal stress."""
    if isinstance(value, str) and not _has_unit(value, "stress"):
        for kind, like in (("force", "max_load"), ("moment", "moment_amplitude")):
            if _has_unit(value, like):
                with located(name):
                    return convert(name, value, like) * _per_load(kind, part, is_shear=name in _SHEAR)
    return value


def _has_unit(text: str, like: str) -> bool:
    with suppress(InputError):
        convert(like, text)
        return True
    return False


def _per_load(kind: str, part: Part, is_shear: bool = False) -> float:
    """Return the whole nominal stress that goes with 1 N or 1 N·m, in MPa."""
    if is_shear or part.loading == "torsion":
        if kind == "force":
            raise InputError("a shear stress comes from a torque, not from a force")
        return float(part.stress_per_load("torque"))
    share = 1 - part.bent_share if kind == "force" else part.bent_share
    if not share or kind == "torque":
        suited = {"force": "axial", "moment": "bending", "torque": "torsion"}[kind]
        raise InputError(f"a {kind} contradicts the loading; set loading to {suited!r}")
    return float(part.stress_per_load(kind) / share)
