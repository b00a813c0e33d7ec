"""A user's list of defects: its loads, the verdict on each row, and what its tests say of the model."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import RANGES, Caution, is_outside
from fatigue_lib.assessment.defect import Defects
from fatigue_lib.assessment.defect_routes import State
from fatigue_lib.assessment.outcome import End
from fatigue_lib.display import counted, shown
from fatigue_lib.errors import InputError
from fatigue_lib.fitting.adoption import Adoption
from fatigue_lib.fitting.defect_lives import fit_lives
from fatigue_lib.fitting.misfit import named
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.stress import principal_from_shear
from fatigue_lib.papers.mcevily import Model, crack_depth
from fatigue_lib.quantities import Array, Values
from fatigue_lib.studies.answer import Result, Row, label, worded

__all__: list[str] = []

STATUSES = {
    End.YIELD: "beyond the model: above yield",
    End.TOO_LARGE: "beyond the model: a0 is above a_final",
    End.SMOOTH: "fails: the smooth material governs and the model gives no life",
    End.ARREST: "below the limit",
    End.FRACTURE: "fails: it breaks before a_final",
    End.FINAL_SIZE: "fails: the crack reaches a_final",
}
_AT_ONCE = "fails: it breaks in the first cycle"
_BEYOND = [STATUSES[End.YIELD], STATUSES[End.TOO_LARGE]]
_CONTRADICTED = "contradicted: its test broke below the predicted limit"
_FAR = 5  # a factor on life from which a test contradicts the model


class DefectList:
    """A row without a load of its own takes the history, or that of `case` at the amplitude `stress`."""

    def __init__(
        self, data: pd.DataFrame, rows: Values, case: Mapping[str, Any], stress: float, history: Load | None
    ) -> None:
        a0 = data["a0"].to_numpy() if "a0" in data else crack_depth(data["sqrt_area"])
        self.rows, self.has_stresses = rows, "normal_amplitude" in data or "shear_amplitude" in data
        given = {"id": data["id"] if "id" in data else np.arange(1, len(data) + 1).astype(str)}
        given["a0 [µm]"] = 1e6 * a0
        self.stress, biaxiality = np.full(a0.shape, stress), case["biaxiality"]
        if self.has_stresses:
            normal = data.get("normal_amplitude", case.get("stress_amplitude", 0.0))
            shear = data.get("shear_amplitude", 0.0)
            self.stress, biaxiality = principal_from_shear(*np.broadcast_arrays(normal, shear))
            given |= {"normal_amplitude [MPa]": normal, "shear_amplitude [MPa]": shear}
        ratio, residual = (data.get(name, case[name]) for name in ("stress_ratio", "residual_stress"))
        self.state = state = State(*map(_shared, (biaxiality, ratio, residual)))
        if "residual_depth" in case and np.ndim(state.stress_ratio):
            raise InputError("residual_depth needs one stress ratio for the whole list; split the list by R")
        self.defects = Defects(a0, case["a_final"], state, case.get("residual_depth"))
        self.load = history or Load.constant(1, state.stress_ratio).scaled(self.stress)
        self._per_largest = stress / history.stress_amplitude if history else 1.0
        given["σ1 [MPa]"] = self.stress
        if np.any(state.stress_ratio != -1):
            given["R"] = state.stress_ratio
        if np.any(state.residual_stress):
            given["residual_stress [MPa]"] = state.residual_stress
        self._given = pd.DataFrame(given)
        self.life, self.lower = label("life", self.load.unit), label("life, lower bound", self.load.unit)
        self.cycles = np.broadcast_to(data.get("cycles", np.nan), a0.shape)
        self.runout = np.broadcast_to(data.get("runout", False), a0.shape)
        self.tested = self.cycles > 0

    def judge(self, card: Material, shortfall: float = 1) -> pd.DataFrame:
        """Return the predictions. `shortfall` lowers the bounds of a model that tests have contradicted."""
        found = self.defects.assess(card, self.load, self.defects.bound(card, self.load, shortfall))
        table, limit = self._given.copy(deep=False), self._per_largest * found.limit.value
        table["fatigue_limit [MPa]"] = limit
        table["fatigue limit, lower bound [MPa]"] = self._per_largest * found.limit.lower
        with np.errstate(divide="ignore", invalid="ignore"):
            table["safety_factor"] = np.where(limit > 0, limit / self.stress, 0)
        table[self.life], table[self.lower] = found.life.value, found.life.lower
        table["status"] = pd.Series(found.ended_by).map(STATUSES)
        table.loc[(found.life.value == 0) & (found.size < self.defects.a_final), "status"] = _AT_ONCE
        if np.isfinite(murakami := self.defects.murakami(card)).all():
            table["Murakami's limit [MPa]"] = murakami
        if self.tested.any():
            table["measured [cycles]"], table["runout"] = self.cycles, self.runout
        return table

    def contradictions(self, table: pd.DataFrame) -> tuple[list[Caution], float]:
        """Mark the tests that broke below their limit. Return cautions, and the worst stress over limit."""
        failed, predicted = self.tested & ~self.runout, table[self.life].to_numpy()
        broke = failed & np.isinf(predicted)
        table.loc[broke, "status"] = _CONTRADICTED
        table.loc[broke, self.lower] = np.fmin(table[self.lower], self.cycles)[broke]
        early = failed & ~broke & (_FAR * self.cycles < predicted)
        late = self.runout & (self.cycles > _FAR * predicted)
        cautions = []
        for side, which, what in (
            ("unsafe", broke, "broke below the predicted limit"),
            ("unsafe", early, "broke in under a fifth of the predicted life"),
            ("safe", late, "ran out at over five times the predicted life"),
        ):
            if which.any():
                text = (
                    f"The tests contradict the model, on the {side} side: {named(self.rows[which])} {what}."
                )
                cautions.append(Caution("contradicted", text, decisive=True))
        worst = table["safety_factor"][broke].to_numpy().max(initial=1)
        return cautions, float(np.clip(1 / worst, 1e-3, 1))

    def fit(self, card: Material, used: Values) -> tuple[Adoption, dict[str, Array]]:
        """Return the fit to the rows `used`, and their arguments of `Model.life`."""
        if self.defects.residual_depth is not None:
            raise InputError("lives under a layer of residual stress cannot be fitted")
        every = {"stress_amplitude": self.stress, "a0": self.defects.a0, "a_final": self.defects.a_final}
        every |= self.state._asdict()
        tests = {name: np.broadcast_to(value, used.shape)[used] for name, value in every.items()}
        fit = fit_lives(
            Model.from_material(card), tests, self.cycles[used], self.runout[used], self.rows[used]
        )
        return Adoption(fit, {name: tests[name] for name in ("a0", "stress_ratio")}), tests

    def summary(self, table: pd.DataFrame, needed: float) -> list[Row]:
        """Return the list's part of the answer: how many defects fail, and the results of the worst."""
        lives, lower, unit = table[self.life], table[self.lower], self.load.unit
        rejected = ~(lives >= needed) | (table["status"] == _CONTRADICTED)
        doubtful = "untested" if lower.isna().any() else f"{(~rejected & (lower < needed)).sum():,}"
        demand = "for ever" if np.isinf(needed) else f"{shown(needed)} {unit}"
        worst = table.loc[table["safety_factor"].idxmin()]
        own = [
            Result(
                "fatigue limit",
                "MPa",
                worst["fatigue_limit [MPa]"],
                worst["fatigue limit, lower bound [MPa]"],
            ),
            Result("stress amplitude", "MPa", worst["σ1 [MPa]"]),
            Result("life", unit, worst[self.life], worst[self.lower]),
        ]
        return [
            Row(f"defects that do not last {demand}", f"{rejected.sum():,} of {len(table):,}", ""),
            Row("others in doubt, by their lower bound", doubtful, ""),
            Row("worst defect: depth", worded(worst["a0 [µm]"], "µm"), ""),
            *(result.row()._replace(name=f"worst defect: {result.name}") for result in own),
        ]


def worst_words(table: pd.DataFrame) -> str:
    name, factor = table.loc[table["safety_factor"].idxmin(), ["id", "safety_factor"]]
    return f"Defect “{str(name)[:30]}” is the worst, with a safety factor of {worded(factor, down=True)}."


def range_cautions(table: pd.DataFrame) -> Iterator[Caution]:
    total, (low, high, _) = counted(len(table), "defect"), RANGES["defect depth"]
    if beyond := int(table["status"].isin(_BEYOND).sum()):
        text = f"The model cannot judge {beyond:,} of {total}; their status says why."
        yield Caution("beyond the model", text, decisive=True)
    if outside := int(is_outside("defect depth", table["a0 [µm]"]).sum()):
        text = (
            f"We can trace tests for depths of {low} to {high} µm, which leaves out {outside:,} of {total}."
        )
        yield Caution("defect depth", text)


def is_beyond(table: pd.DataFrame) -> Values:
    """Tell which rows have no life to fit: they yield, are too large, or break at once."""
    return table["status"].isin([*_BEYOND, _AT_ONCE]).to_numpy()


def _shared(column: Values) -> Values:
    """Return a column as an array, or as one number if all its rows agree, which saves much work."""
    values = np.ravel(column)
    return values if np.ptp(values) else float(values[0])
