"""The user's S–N or staircase tests, as a design curve and a card."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.data import FOLDER
from fatigue_lib.errors import InputError, located, one_of
from fatigue_lib.fitting.misfit import named
from fatigue_lib.fitting.sn_series import SeriesKey, card_with, is_same_ratio, mean_stress_exponent, split
from fatigue_lib.fitting.staircase import USUAL_SCATTER
from fatigue_lib.fitting.stress_life import CurveFit, fit_curve
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.cautions import of_class
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.inputs.sn_curves import CURVES_KEY, LOADINGS
from fatigue_lib.studies.answer import Result, worded
from fatigue_lib.studies.base import BaseStudy
from fatigue_lib.studies.parameters import DataLike, Number, Options, is_unset

__all__ = ["Study"]

_KINDS_OF_LOAD = {name: name for name in LOADINGS} | {"torsion_solid": "torsion", "torsion_tube": "torsion"}
_ASSUMED = {
    "loading": "The tests are taken as axial, as the table does not say. If they were not, set loading.",
    "stress_ratio": "The tests are taken at R = −1, as the table does not say. If not, set stress_ratio.",
}
_SHORTEST_LIFE = 1000  # cycles; below it a stress no longer rules the life
_MEANINGS = {
    "slope": "slope k",
    "knee": "knee [cycles]",
    "limit": "fatigue limit [MPa]",
    "life_scatter": "scatter of life, s of ln N",
    "limit_scatter": "scatter of the limit, s of ln S",
}


class Study(BaseStudy):
    """The S–N curve of your tests, with its design curve. It displays as the answer.

    Parameters
    ----------
    material : name, path or mapping, optional
        The card that the curve is added to. The fit does not read it.
    data : path or DataFrame, optional
        The tests. Without them, a synthetic example is shown.
    data_options : mapping, optional
        The keyword arguments of `read_table`.
    series, loading, stress_ratio : optional
        Which series the answer is for; by default the first. Where the table gives no loading ("axial",
        "bending" or "torsion") or R, these state them.
    stress_amplitude : float, optional
        In MPa, for a life.
    survival, confidence : float
        The share of specimens that outlast the design curve, and the confidence that they do.

    Attributes
    ----------
    fits : dict
        The fit of each series, with its `tests` and its `curve`. `fitting` and `curve` are the answer's.
    """

    paper, kinds, optional = "stress_life", ("stress_life",), ("stress_ratio",)

    def __init__(
        self,
        material: MaterialLike | None = None,
        data: DataLike = None,
        data_options: Options = None,
        *,
        series: str | None = None,
        loading: str | None = None,
        stress_ratio: Number = None,
        stress_amplitude: Number = None,
        survival: Number = 0.95,
        confidence: Number = 0.9,
    ) -> None:
        self._is_example = is_unset(data)
        if self._is_example:  # invented tests must not reach a real steel's card
            material, data = {"name": "Synthetic example"}, FOLDER / "samples/stress_life.csv"
            series = loading = stress_ratio = None
        material = {} if material is None or is_unset(material) else material
        self._given = material, data, data_options
        choice = {"series": series, "loading": loading, "stress_ratio": stress_ratio}
        numbers = {"stress_amplitude": stress_amplitude, "survival": survival, "confidence": confidence}
        super().__init__(material, data, data_options, **choice, **numbers)
        case = self._case
        if not is_unset(series):
            case["series"] = str(series)
        if not is_unset(loading):
            case["loading"] = _KINDS_OF_LOAD[one_of("loading", loading, _KINDS_OF_LOAD)]
        case.parse(stress_ratio=stress_ratio, **numbers)
        case.demand("survival", "confidence")
        self._assumed: list[str] = []
        with located(self.data_file or self.data_name):
            self._fit(split(self._filled_table()))
            self._write_card()
        self._conclude()
        # The fit holds for any metal; these speak of the papers.
        of_papers = set(of_class(self.card)) - {self.card.get("caution")}
        self.cautions = [caution for caution in self.cautions if caution.text not in of_papers]
        self.warnings = [caution.text for caution in self.cautions]

    def _filled_table(self) -> pd.DataFrame:
        table = self.data.assign(row=self.rows).reset_index(drop=True)
        for name, usual in {"series": "", "loading": "axial", "stress_ratio": -1.0}.items():
            stated = table.get(name, pd.Series(None, table.index, object))
            table[name] = stated.where(stated.notna(), self._case.get(name, usual)).astype(type(usual))
            if name in _ASSUMED and stated.isna().any() and name not in self._case:
                self._assumed.append(_ASSUMED[name])
        if "max_stress" in table:
            if "stress_ratio" not in self._case:
                raise InputError(
                    "the table gives maximum stresses but no R; add a column R, or set stress_ratio"
                )
            self.data["stress_amplitude"] = self.data["max_stress"] * (1 - self._case["stress_ratio"]) / 2
            table["stress_amplitude"] = self.data["stress_amplitude"].to_numpy()
        if self._read_as.get("bare_stress") and not all(
            is_same_ratio(one, -1) for one in table["stress_ratio"]
        ):
            raise InputError(self._read_as["bare_stress"])
        return table.assign(loading=table["loading"].map(_KINDS_OF_LOAD))

    def _is_asked(self, key: SeriesKey) -> bool:
        case, ratio = self._case, key.stress_ratio
        if "stress_ratio" in case and (ratio is None or not is_same_ratio(ratio, case["stress_ratio"])):
            return False
        return case.get("series", key.name) == key.name and case.get("loading", key.loading) == key.loading

    def _fit(self, groups: dict[SeriesKey, pd.DataFrame]) -> None:
        self.fits: dict[SeriesKey, CurveFit] = {}
        refusals = {}
        for key, tests in groups.items():
            columns = tests["stress_amplitude"], tests["cycles"], tests["runout"]
            try:
                fit = fit_curve(*columns, self._case["survival"], self._case["confidence"], tests["row"])
                self.fits[key] = fit
            except InputError as error:
                refusals[key] = f"series “{key}”: {error}" if len(groups) > 1 else str(error)
        asked = [key for key in groups if self._is_asked(key)]
        if not asked:
            names = "; ".join(map(str, groups))
            raise InputError(f"no tests have the series, loading and stress_ratio given; there are: {names}")
        self._key = next((key for key in asked if key in self.fits), asked[0])
        if self._key in refusals:
            raise InputError(refusals[self._key])
        self.fitting, self.curve = self.fits[self._key], self.fits[self._key].curve
        for text in refusals.values():
            self.cautions.append(Caution("left out", f"The fit leaves out {text.rstrip('.')}."))

    def _write_card(self) -> None:
        """Series of two names under one load are two materials, and a card is for one."""
        keys = list(self.fits)
        if len({key._replace(name="") for key in keys}) < len(keys):
            keys = [key for key in keys if key.name == self._key.name]
        self._on_card = {key: curve for key in keys if (curve := key.curve_for_card(self.fits[key].curve))}
        warnings = [*self._read_as["decisive"], *self._assumed, *self._warnings_of(self._on_card)]
        name = f"{self.card.name}, refitted to {self.data_name}" if self.is_bundled else self.card.get("name")
        self.card = Material({**self.card, "name": name or self.data_name})
        if self._on_card:
            self.card = card_with(self.card, list(self._on_card.values()), warnings, self.data_name)
        if self._on_card and not self._is_example:
            self.fitted_keys = [CURVES_KEY, *self.card.fitted]

    def _warnings_of(self, keys: Iterable[SeriesKey]) -> Iterator[str]:
        for key in keys:
            for text in self.fits[key].warnings:
                yield f"Series “{key}”: {text}" if len(self.fits) > 1 else text

    @cached_property
    def constants(self) -> dict[str, Resolved]:
        """The constants that the tests give the paper notebooks."""
        keys = ("axial_fatigue_limit", "microplastic_ratio", "mean_stress_exponent")
        return self._resolved(*(key for key in keys if key in self.card.fitted))

    @cached_property
    def _gamma(self) -> float:
        return mean_stress_exponent(list(self._on_card.values()))

    def _results(self) -> Iterator[Result]:
        curve, missing = self.curve, "not fixed"
        yield Result("slope", "", curve.slope, missing=missing)
        yield Result("knee", "cycles", curve.knee, missing=missing)
        yield Result("fatigue limit", "MPa", curve.limit, curve.lower_limit, missing=missing)
        if (stress := self._case.get("stress_amplitude")) is not None:
            if stress > curve.highest and curve.line(stress) < _SHORTEST_LIFE:
                stress = np.nan
            yield Result("life", "cycles", curve.life(stress), curve.lower_life(stress), missing=missing)
        if 0 <= self._gamma <= 1:
            yield Result("mean-stress exponent", "", self._gamma)

    def _ranked_results(self, card: Material, case: Mapping[str, Any]) -> Iterator[Result]:
        raise InputError("a curve that is fitted to tests has no inputs to rank; see fit_table()")

    def _load_case(self) -> str:
        runout = self.fitting.tests.runout
        tests = f"{runout.size} tests, of which {runout.sum() or 'none'} ran out ({self._key})"
        if "stress_amplitude" in self._case:
            return f"{tests}; life at {self._case.worded('stress_amplitude')}."
        return f"{tests}."

    def _notes(self) -> Iterator[str]:
        curve = self.curve
        yield (
            "Values are medians, and stresses amplitudes. A lower bound is the design curve, which "
            f"{100 * curve.survival:g} % of such specimens outlast, with {100 * curve.confidence:g} % "
            "confidence."
        )
        if curve.has_limit:
            yield (
                "Tests hardly fix the scatter of a limit, so its bound also assumes one near "
                f"{100 * USUAL_SCATTER:g} %, or more where the lives scatter widely."
            )
        if self.fitting.dixon_mood:
            theirs = _with_deviation(*self.fitting.dixon_mood)
            ours = _with_deviation(curve.limit, curve.limit * curve.limit_scatter)
            yield f"Dixon and Mood's rule for a staircase gives {theirs}, and our fit {ours}."
        for key, fit in self.fits.items():
            if key != self._key:
                slope = f"a slope of {fit.curve.slope:.3g}" if fit.curve.has_line else "no slope"
                limit = f"a limit of {worded(fit.curve.limit, 'MPa')}" if fit.curve.has_limit else "no limit"
                yield f"The series “{key}” has {slope} and {limit}."
        if len(self.fits) > 1 and self._on_card:
            held = " and ".join(f"“{key}”" for key in self._on_card)
            yield f"The card has {held}. To ask about another series, set series, loading or stress_ratio."
        if 0 <= self._gamma <= 1:
            yield "The mean-stress exponent is γ of Walker's rule, that σmax^(1−γ)·σa^γ sets the life."

    def _cautions(self) -> Iterator[Caution]:
        curve, tests, stress = self.curve, self.fitting.tests, self.asked_stress
        if self._is_example:
            text = "These tests are synthetic, and say nothing of any steel. Give your own as data."
            yield Caution("example", text, decisive=True)
        for text in self.fitting.warnings:
            yield Caution("fit", text, decisive=True)
        for text in [*self._assumed, *self._warnings_of(key for key in self._on_card if key != self._key)]:
            yield Caution("fit", text)
        if stress > curve.highest:
            text = (
                f"No specimen was tested above {curve.highest:.0f} MPa. There the line can be far too long."
            )
            yield Caution("beyond the fit", text, decisive=True)
        if stress < curve.lowest and not curve.has_limit:
            text = f"No specimen broke below {curve.lowest:.0f} MPa, so this life is an extrapolation."
            yield Caution("beyond the fit", text, decisive=True)
        if stress <= curve.limit and (broken := ~tests.runout & (tests.stress <= stress)).any():
            text = (
                "The median life is infinite, but specimens broke at no more than this stress "
                f"({named(tests.rows[broken])})."
            )
            yield Caution("broke below", text, decisive=True)
        if self._gamma < 0 or self._gamma > 1:
            text = (
                f"The mean-stress exponent comes out as {self._gamma:.2g}, outside 0 to 1, and is left out."
            )
            yield Caution("mean stress", text)
        if self._key.stress_ratio is None:
            yield Caution("held mean", "A card's curve has one R, so it takes only the limit of this series.")

    @property
    def asked_stress(self) -> float:
        """The amplitude in MPa for which a life was asked; NaN if none was."""
        return self._case.get("stress_amplitude", np.nan)

    def varied(self, **parameters: Any) -> Self:
        """Return the study of the same tests with other `parameters`."""
        material, data, options = self._given
        return type(self)(
            material, None if self._is_example else data, options, **self._keywords | parameters
        )

    def fit_table(self) -> pd.DataFrame:
        """Return the slope, knee, limit and scatters of each series, with their 95 % intervals."""
        rows = [
            (str(key), meaning, *fit.constants[name])
            for key, fit in self.fits.items()
            for name, meaning in _MEANINGS.items()
            if name in fit.constants
        ]
        return pd.DataFrame(
            rows, columns=["series", "constant", "fitted", "95 % from", "95 % to"], dtype=object
        )

    def design_table(self) -> pd.DataFrame:
        """Return the median and design amplitudes of the answer's series, at round lives in its tests."""
        curve, longest = self.curve, np.nanmax(self.fitting.tests.cycles, initial=0)
        lives = np.outer(10 ** np.arange(2, 11), [1, 2, 5]).ravel()
        lives = lives[(lives >= curve.line(curve.highest)) & (lives <= longest)]
        rows = [(f"{n:,}", float(curve.strength(n)), float(curve.lower_strength(n))) for n in lives]
        if curve.has_limit:
            rows.append(("the limit", curve.limit, curve.lower_limit))
        return pd.DataFrame(rows, columns=["cycles", "median [MPa]", "design [MPa]"])


def _with_deviation(mean: float, deviation: float) -> str:
    return f"{mean:.1f} MPa" + (f" (standard deviation {deviation:.1f} MPa)" if deviation > 0 else "")
