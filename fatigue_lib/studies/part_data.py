"""What the part's study does with `data`: fit the card to tests, or judge each of a list of defects."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.part import Assessment
from fatigue_lib.errors import InputError
from fatigue_lib.fitting.adoption import Adoption
from fatigue_lib.fitting.regression import Constant, Fit
from fatigue_lib.inputs.material import Material
from fatigue_lib.papers import mcevily
from fatigue_lib.quantities import Array
from fatigue_lib.studies import khazhinsky, stress_life, vergani
from fatigue_lib.studies.answer import Result, Row

__all__: list[str] = []

FITTING_STUDIES: dict[str, Any] = {
    "stress_life": stress_life.Study,
    "limits": khazhinsky.Study,
    "strain_life": vergani.Study,
    "loops": vergani.Study,
}
OF_A_FIT = ("fit", "wide fit", "filled column", "left out")  # the codes of their cautions that carry over
_VERDICTS = ("reject", "doubtful", "accept")


def fitted_growth(card: Material, tests: pd.DataFrame) -> Adoption:
    """Return McEvily's A that meets measured growth rates in their geometric mean."""
    if "growth_rate" not in tests:
        raise InputError(
            "readings of crack length need their specimen: fit them in the gasiak notebook, and give its "
            "fitted.toml here as the material"
        )
    if "stress_ratio" not in tests:
        raise InputError("the growth rates need a column with their stress ratio")
    model = mcevily.Model.from_material(card)
    rates = model.long_crack_rate(tests["delta_k"], tests["stress_ratio"])
    grows = rates > 0
    if (count := int(grows.sum())) < 3:
        raise InputError("fewer than three of the rates lie above the card's threshold, so they fix no law")
    logs = np.log(model.mcevily_coefficient * tests["growth_rate"].to_numpy()[grows] / rates[grows])
    mean, spread = logs.mean(), logs.std(ddof=1)
    half = stdtrit(count - 1, 0.975) * spread / np.sqrt(count)
    band = np.exp(stdtrit(count - 1, 0.95) * spread)
    below = len(tests) - count
    warnings = [f"{below} of the rates lie below the card's threshold, which is too high."] if below else []
    constants = {"mcevily_coefficient": Constant(*np.exp([mean, mean - half, mean + half]))}
    return Adoption(Fit(model, constants, np.exp(logs - mean), lambda *_: band, band, warnings), {})


def columns_of(data: pd.DataFrame, case: Mapping[str, Any], has_history: bool) -> dict[str, Array]:
    """Return the parameters that a list of defects sets row by row. No distance is at the surface."""
    table = data.rename(columns={"normal_amplitude": "stress_amplitude"})
    if "defect_distance" in table:
        table["defect_distance"] = table["defect_distance"].fillna(case.get("defect_distance", 0.0))
    loads = [name for name in ("stress_amplitude", "shear_amplitude", "stress_ratio") if name in table]
    if has_history and loads:
        raise InputError("the list gives each defect's own load, so it cannot be used with a history")
    names = ["sqrt_area" if "sqrt_area" in table else "a0", "defect_distance", "residual_stress", *loads]
    return {name: table[name].to_numpy() for name in names if name in table}


def predictions(data: pd.DataFrame, columns: Mapping[str, Array], found: Assessment) -> pd.DataFrame:
    table = pd.DataFrame({"id": data["id"] if "id" in data else np.arange(1, len(data) + 1).astype(str)})
    for name, column in columns.items():
        if name in ("sqrt_area", "a0", "defect_distance"):
            table[f"{name} [µm]"] = 1e6 * column
        else:
            table[name if name == "stress_ratio" else f"{name} [MPa]"] = column
    life = Result.of("life", found.load.unit, found.life)
    table[life.label], table[life.lower_label] = life.value, life.lower
    table["safety_factor"], table["safety factor, lower bound"], _ = found.safety_factor
    table["verdict"] = found.verdict
    if "cycles" in data:
        table["measured [cycles]"] = data["cycles"]
    return table


def worst_row(table: pd.DataFrame) -> int:
    """Return the place of the worst verdict and the lowest safety factors; of equals, the largest."""
    rank, size = table["verdict"].map(_VERDICTS.index), table.iloc[:, 1]
    return int(np.lexsort((-size, table["safety factor, lower bound"], table["safety_factor"], rank))[0])


def counts(table: pd.DataFrame) -> list[Row]:
    number = {verdict: f"{(table['verdict'] == verdict).sum():,} of {len(table):,}" for verdict in _VERDICTS}
    return [Row("defects rejected", number["reject"], ""), Row("defects in doubt", number["doubtful"], "")]


def list_cautions(data: pd.DataFrame, table: pd.DataFrame) -> Iterator[Caution]:
    if unplaced := int(data["defect_distance"].isna().sum()) if "defect_distance" in data else 0:
        text = f"The list gives no distance for {unplaced:,} of its rows."
        yield Caution("no distance", f"{text} Unless defect_distance is set, they are at the surface.")
    if "cycles" in data and "life, lower bound [cycles]" in table:
        broke = ~np.broadcast_to(data.get("runout", False), len(data))
        if early := int((broke & (data["cycles"] < table["life, lower bound [cycles]"])).sum()):
            text = f"{early:,} of your own tests broke before their lower bound. Nothing is fitted to them."
            yield Caution("contradicted", text, decisive=True)
