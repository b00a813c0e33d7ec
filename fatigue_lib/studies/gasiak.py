"""Life, critical size and inspection interval of the user's cracked part, and the fit to readings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.assessment import laws
from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.crack import FAILURES, Crack, PlateCrack
from fatigue_lib.assessment.outcome import End
from fatigue_lib.assessment.uncertainty import band
from fatigue_lib.display import engineering
from fatigue_lib.errors import InputError, located, one_of
from fatigue_lib.fitting.crack_readings import (
    Readings,
    Test,
    check_load,
    fit_table,
    stated_parameters,
    synthetic_check,
)
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.inputs.units import parse
from fatigue_lib.mechanics.curve_fit import GrowthFit
from fatigue_lib.mechanics.geometries import Geometry
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.papers.gasiak import GUESSED_SIZES, STRESS_RATIO, Model
from fatigue_lib.quantities import Array, Values
from fatigue_lib.studies.answer import Result
from fatigue_lib.studies.base import HistoryStudy
from fatigue_lib.studies.cracks import (
    LAW_NAMES,
    OWN,
    SHAPES,
    constant_load,
    crack_of,
    end_cautions,
    end_notes,
    section_of,
)
from fatigue_lib.studies.parameters import DataLike, Number, Options, flag, is_unset

__all__ = ["Study", "fit_table", "synthetic_check"]

_DEFAULTED = ("moment_amplitude", "angle_deg", "moment_drop")  # of the bar; the other geometries ignore them
_TO_FAILURE = "the end of the geometry's range, so that failure ends the life"


class Study(HistoryStudy):
    """The life of a cracked part, its critical size and its inspection interval. It displays as the answer.

    A number may also be text with its own unit, as in ``a0="2 mm"``.

    Parameters
    ----------
    material : name, path or mapping
    data : path or DataFrame, optional
        Crack length readings, taken in this geometry under this load, to which C and m are fitted.
    data_options, history_options : mapping, optional
        The keyword arguments of `read_table`.
    geometry : str or function
        bar, centre_crack, compact_tension, constant_y, edge_crack, edge_crack_bending or surface_crack; or
        ``f(a, stress)`` that gives K in MPa·√m.
    law : str, optional
        forman, paris, walker, bs7910, bs7910_upper, mcevily or karzov. By default the card's own, or else
        BS 7910's mean curve.
    moment_amplitude, angle_deg, moment_drop : float
        Of the bar: the moment in N·m, its angle (0° bends), and the share of it lost by the far side.
    width, height, thickness : float, optional
        In m, as the geometry needs them.
    shape_factor : float, optional
        Y of constant_y.
    max_stress, max_load : float, optional
        The cycle's largest gross stress in MPa, or force in N.
    stress_ratio : float, optional
        R, minimum over maximum load.
    a0, a_final : float, optional
        Crack sizes in m. With a toughness and no `a_final`, the life runs to failure.
    c0 : float, optional
        Half-length of a surface crack, in m.
    bending_share : float, optional
        The share of a surface crack's `max_stress` that is bending.
    threshold : float, optional
        ΔKth in MPa·√m.
    detectable_size, inspection_factor : float, optional
        The smallest crack that an inspection finds, in m, and the factor that divides its life (2).
    history : path or DataFrame, optional
        A record of the gross stress against time or a counted spectrum. `max_stress` then scales it to that
        peak.
    fit_method : {"rates", "eq8"}
        Whether the card takes the fit to ASTM E647's rates or that of the paper's Eq. 8.
    delta_k_min, delta_k_max : float, optional
        The window of ΔK that is fitted, in MPa·√m.
    welded : bool
        True for an as-welded joint, whose residual stress holds the crack open: R is at least 0.5 for the
        growth, and the whole range counts. The section's load stays as it is.
    **numbers
        Any other keyword that is not None is refused, with the names that the geometry takes.
    """

    paper = "gasiak"
    model_class = Model
    kinds = ("crack_lengths",)
    ranked = ("life [cycles]", "life [repeats]")

    def __init__(
        self,
        material: MaterialLike = "18G2A",
        data: DataLike = None,
        data_options: Options = None,
        *,
        geometry: str | Geometry = "bar",
        law: str | None = None,
        moment_amplitude: Number = 13,
        angle_deg: Number = 0,
        moment_drop: Number = 0,
        width: Number = None,
        height: Number = None,
        thickness: Number = None,
        shape_factor: Number = None,
        max_stress: Number = None,
        max_load: Number = None,
        stress_ratio: Number = None,
        a0: Number = None,
        a_final: Number = None,
        c0: Number = None,
        bending_share: Number = None,
        threshold: Number = None,
        detectable_size: Number = None,
        inspection_factor: Number = None,
        history: DataLike = None,
        history_options: Options = None,
        fit_method: str = "rates",
        delta_k_min: Number = None,
        delta_k_max: Number = None,
        welded: bool | str = False,
        **numbers: Number,
    ) -> None:
        of_geometry = {
            "moment_amplitude": moment_amplitude,
            "angle_deg": angle_deg,
            "moment_drop": moment_drop,
            "width": width,
            "height": height,
            "thickness": thickness,
            "shape_factor": shape_factor,
            "max_stress": max_stress,
            "max_load": max_load,
            "c0": c0,
            "bending_share": bending_share,
        }
        common = {"stress_ratio": stress_ratio, "a0": a0, "a_final": a_final, "threshold": threshold}
        common |= {"detectable_size": detectable_size, "inspection_factor": inspection_factor}
        others = {"geometry": geometry, "welded": welded, "history_options": history_options}
        super().__init__(material, data, data_options, **of_geometry, **common, **others)
        case = self._case
        self._own = geometry if callable(geometry) else None
        case["geometry"] = (
            OWN if self._own else one_of("geometry", geometry, [key for key in SHAPES if key != OWN])
        )
        law = laws.default_law(self.card, self.data is not None) if is_unset(law) else law
        case["law"] = one_of("law", law, LAW_NAMES)
        case.parse(**common)
        if flag("welded", welded):
            case["welded"] = True
        self._take_geometry(of_geometry | numbers)
        self._read_history(history, history_options, **section_of(case))
        self._complete_case()
        self._held: float | None = None  # the net-section stress that the user's own specimens withstood
        self.fit: GrowthFit | None = None
        one_of("fit_method", fit_method, ("rates", "eq8"))
        if self.data is not None:
            low = 0 if is_unset(delta_k_min) else parse("delta_k_min", delta_k_min, "delta_k")
            high = np.inf if is_unset(delta_k_max) else parse("delta_k_max", delta_k_max, "delta_k")
            self._fit(fit_method, (low, high))
        laws.law_constants(case["law"], self.card)  # names what the card lacks
        self._crack, self._load = self._described(case)
        self.law, self.bound = self._crack.law(self.card), self._crack.bound(self.card, self._load)
        self._outcome = self._crack.outcome(self.card, self._load)
        self._set_sliders()
        is_the_papers = (case["geometry"], case["law"]) == ("bar", "forman")
        if not is_the_papers or {"threshold", "detectable_size", "welded"} & set(case):
            self.extensions.add("parts")
        self._conclude()

    def _take_geometry(self, numbers: dict[str, Any]) -> None:
        shape = self._case["geometry"]
        wanted = SHAPES[shape].parameters
        for name, value in numbers.items():
            if name not in (*wanted, *_DEFAULTED) and not is_unset(value):
                raise InputError(
                    f"{name} does not apply to geometry {shape!r}, which takes {', '.join(wanted)}"
                )
        self._case.parse(**{name: numbers[name] for name in wanted})

    def _complete_case(self) -> None:
        case, name = self._case, self._case["geometry"]
        shape = SHAPES[name]
        if self._history:
            self._check_history(self._history.load)
        if "inspection_factor" in case:
            case.demand("detectable_size", reason="an inspection interval")
        if self.data is not None:
            case.default("stated in your data", **stated_parameters(self._read_as["stated"], shape.load))
            lengths = self.data["crack_length"]
            case.default("the range of your data", a0=float(lengths.min()), a_final=float(lengths.max()))
        if "detectable_size" in case:
            case.default("the detectable size", a0=case["detectable_size"])
            case.default("our default: two chances to find the crack", inspection_factor=2.0)
        if name == "bar":
            case.default("the paper's", stress_ratio=STRESS_RATIO)
            if guessed := case.default("calibrated: our guess at the paper's specimen", **GUESSED_SIZES):
                text = f"These sizes are our guess at the paper's specimen: {', '.join(guessed)}."
                self.cautions.append(Caution("guessed sizes", text, decisive=True))
        elif name == "surface_crack":
            case.default("pure tension", bending_share=0.0)
        needed = (*shape.sizes, "a0") if self._history else (*shape.parameters, "a0", "stress_ratio")
        case.demand(*needed, reason=f"geometry {name!r}")
        if "fracture_toughness" in self.card:
            case.default(_TO_FAILURE, a_final=crack_of(case, self._own).largest)
        case.demand("a_final", reason="a card without fracture_toughness")

    def _check_history(self, load: Load) -> None:
        name = self._case["geometry"]
        if SHAPES[name].load != "max_stress":
            raise InputError(
                f"a history gives a stress, but geometry {name!r} takes {SHAPES[name].load}; leave the "
                "history out, or choose a geometry that takes a stress, such as edge_crack or "
                "edge_crack_bending"
            )
        if self.data is not None:
            raise InputError(
                "crack lengths are fitted at a constant amplitude, so data and history cannot go together; "
                "fit first, then give fitted.toml as the material beside the history"
            )
        if load.peak <= 0 and "welded" not in self._case:
            raise InputError("the history is wholly compressive, so it never opens the crack")

    def _described(self, case: Mapping[str, Any]) -> tuple[Crack, Load]:
        strength = self._held
        if case["law"] == "karzov":  # that law's own yield strength is the cyclic one
            strength = self.card.get("yield_strength")
        load = self._history_load(self._history, case) if self._history else constant_load(case)
        return replace(crack_of(case, self._own), strength=strength), load

    def _set_sliders(self) -> None:
        case, load = self._case, SHAPES[self._case["geometry"]].load
        self.sliders["a0"] = (case["a0"] / 4, min(4 * case["a0"], case["a_final"]))
        if case.get(load):
            self.sliders[load] = (case[load] / 3, 2 * case[load])
        if case["geometry"] == "bar":
            self.sliders["angle_deg"] = (0, 45)
        elif not self._history:
            self.sliders["stress_ratio"] = (-1, 0.8)

    def _settled(self) -> dict[str, Any]:
        return super()._settled() | {"law": self.case["law"]}

    def _constants(self) -> dict[str, Resolved]:
        found = self._resolved("yield_strength", "fracture_toughness")
        if self._case["geometry"] == "bar":
            found |= self._resolved("poisson_ratio")
        return found | laws.law_constants(self._case["law"], self.card)

    def _fit(self, method: str, window: tuple[float, float]) -> None:
        case, (crack, load) = self._case, self._described(self._case)
        if crack.law_name == "forman":
            self.card.require("fracture_toughness")
        with located(self.data_file or self.data_name):
            if crack.law_name not in laws.FITTED:
                raise InputError(
                    f"readings are fitted with law {' or '.join(laws.FITTED)}, not {crack.law_name}"
                )
            if isinstance(crack, PlateCrack):
                raise InputError(
                    "readings of one length cannot be fitted on a surface crack, whose shape changes"
                )
            if crack.welded:
                raise InputError("fit the readings without welded, then use fitted.toml for the weld")
            compared = check_load(self._read_as["stated"], SHAPES[crack.shape].load, load.peak, load.trough)
            settled = [f"stated {column}" for column in compared]
            self.cautions = [caution for caution in self.cautions if caution.code not in settled]
            test = Test(crack.geometry_of(self.card), 2 * load.stress_amplitude, case["stress_ratio"])
            toughness = self.card.get("fracture_toughness")
            self._readings = Readings(self.data, self.rows, test, crack.law_name, toughness, method, window)
            self._adopt(self._readings.adoption(crack.shape))
        self.fit = self._readings.growth_fit()
        self._held = crack.stress_held(self.card, load, self.data["crack_length"].max())
        if self._held:
            text = (
                f"Your specimens held a net-section stress of {self._held:.0f} MPa, above the card's yield "
                "strength, so the life is not cut there. If that strength is right, ΔK does not describe "
                "their longest cracks."
            )
            self.cautions.append(Caution("held", text, decisive=True))

    @property
    def _fit_name(self) -> str:
        return self._crack.fit_name

    def _results(self) -> Iterator[Result]:
        card, case, crack, load = self.card, self._case, self._crack, self._load
        yield Result.of("life", load.unit, crack.assess(card, load, self.draws))
        yield Result("final crack size", "mm", 1e3 * self._outcome.size)
        yield Result("ΔK at the start", "MPa√m", crack.delta_k(card, load, crack.a0))
        size, self._failure = crack.critical(card, load)
        if self._held and self._failure == End.YIELD:  # the tests say only that it comes later
            self._failure = End.FINAL_SIZE
        if self._failure in FAILURES:
            yield Result("critical crack size", "mm", 1e3 * size)
        if isinstance(crack, PlateCrack):
            yield Result("final half-length", "mm", 1e3 * crack.path(card, load)["half_length"].iloc[-1])
        if "detectable_size" in case:
            interval = crack.interval(
                card, load, self.draws, case["detectable_size"], case["inspection_factor"]
            )
            self._interval = interval.value
            yield Result.of("inspection interval", load.unit, interval)

    def _ranked_parameters(self) -> list[str]:
        return [
            name
            for name in super()._ranked_parameters()
            if name not in ("detectable_size", "inspection_factor")
        ]

    def _ranked_results(self, card: Material, case: Mapping[str, Any]) -> Iterator[Result]:
        crack, load = self._described(case)
        yield Result("life", load.unit, crack.outcome(card, load).life)

    def _shares(self) -> pd.DataFrame:
        return self._crack.shares(self.card, self._load)

    @property
    def _runs_to_failure(self) -> bool:
        return self._case.origins.get("a_final") == _TO_FAILURE

    def _load_case(self) -> str:
        case = self._case
        shape = SHAPES[case["geometry"]]
        end = "failure" if self._runs_to_failure else case.worded("a_final")
        if self._history:
            load = self._history.words()
        elif case["geometry"] == "bar":
            load = f"a moment amplitude of {case.worded(shape.load)} at α = {case.worded('angle_deg')}"
            load += f" and R = {case.worded('stress_ratio')}"
        else:
            load = f"a peak of {case.worded(shape.load)} at R = {case.worded('stress_ratio')}"
        law = LAW_NAMES[case["law"]]
        if case.get("threshold"):
            law += f", with a threshold of {case.worded('threshold')}"
        return f"{shape.described(case)}, from {case.worded('a0')} to {end}, under {load}, by {law}."

    def _notes(self) -> Iterator[str]:
        case, crack = self._case, self._crack
        if crack.law_name in ("bs7910", "bs7910_upper"):
            yield "The law is an estimate for any ferritic steel in air."
        if crack.welded:
            yield (
                "The weld holds the crack open, so the whole range counts, at R = 0.5 or more, as in BS 7910."
            )
        elif crack.shape != "bar":
            yield "The crack is taken as free of residual stress; in a weld, set welded to True."
        yield from end_notes(crack, self._outcome, self._runs_to_failure)
        if self._failure in FAILURES and self._outcome.ended_by == End.FINAL_SIZE:
            yield f"The critical size is that of {self._failure}."
        if "detectable_size" in case:
            start = engineering("a0", max(case["detectable_size"], case["a0"]))
            yield (
                f"The interval is the life from {start} to its end, divided by "
                f"{case.worded('inspection_factor')}."
            )
        yield from self._bound_notes(self.bound)

    def _cautions(self) -> Iterator[Caution]:
        yield from end_cautions(self._crack, self._outcome, self._runs_to_failure)
        if "detectable_size" in self._case and not self._interval:
            text = "The detectable size is past the end of the life, so no inspection can be in time."
            yield Caution("late inspection", text, decisive=True)
        yield from self._crack.cautions(self.card, self._load, self._outcome)
        if self._case.get("angle_deg") and not self.fit:
            text = "The paper found that C and m change with the angle; the card has one pair."
            yield Caution("angle", text)

    def fits(self) -> pd.DataFrame:
        """Return C and m with their 95 % intervals, from the rates and by Eq. 8 on the same readings."""
        return self._readings.both_fits()

    def curve(self) -> pd.DataFrame:
        """Return crack_length in m, cycles or repeats, ΔK and growth rate along the path; and half_length."""
        path, (ratios, _) = self._crack.path(self.card, self._load), self._crack.working_cycles(self._load)
        return path.assign(growth_rate=self.law(path["delta_k"].to_numpy(), ratios[-1]))

    def life_band(self, crack_length: Values) -> Array | None:
        """Return the 5 % and 95 % lives to each `crack_length` in m; None if the card states no scatter."""
        if not self.draws:
            return None
        crack = replace(self._crack, a_final=np.maximum(crack_length, self._crack.a0))
        return band(crack.outcome(self.draws.card, self._load).life)

    def readings(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the readings and the fitted curve, which each specimen meets at its first reading used."""
        return self._readings.beside_curve()
