"""McEvily, Endo and Ishihara's Tables 1 and 2, their statements, and both lines of Eq. 10."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fatigue_lib import data
from fatigue_lib.claims.verdicts import (
    ARITHMETIC,
    STATEMENT,
    Claim,
    identity,
    moved,
    not_checkable,
    number,
    statement,
)
from fatigue_lib.mechanics import SurfaceCrack
from fatigue_lib.mechanics.stress import principal_from_shear
from fatigue_lib.papers.mcevily import Model, plasticity_factor
from fatigue_lib.quantities import Values

# What the notebook shows. Users keep copies of it, so these names stay.
__all__ = [
    "LOADS",
    "MODELS",
    "PRECRACKS",
    "TABLE1",
    "TABLE2",
    "beside_printed",
    "changes",
    "eq4_readings",
    "eq10_readings",
    "load_type_effect",
    "table2",
]

TABLE1 = data.table("published/mcevily_table1", as_printed=True)
TABLE2 = data.table("published/mcevily_table2", as_printed=True)
MODELS = {steel: Model.from_material(steel) for steel in TABLE2["steel"]}
LOADS = {"tension": 0.0, "combined, τ = σ": -0.382, "torsion": -1.0}  # σ2/σ1
PRECRACKS = np.array([200e-6, 600e-6])  # half the total lengths of Fig. 4
_SYMBOLS = {
    "yield_strength": "σY",
    "axial_fatigue_limit": "σw0",
    "mcevily_coefficient": "A",
    "closure_rate": "k",
    "max_opening_k": "Kopmax",
    "effective_threshold": "ΔKeffth",
    "shape_factor": "Y",
}


def _intrinsic_length(model: Model, **changes: float) -> float:
    return 1e6 * float(replace(model, **changes).intrinsic_length)


def _judged(steel: str, printed: str, value: float) -> Claim:
    length = moved(partial(_intrinsic_length, MODELS[steel]), value)
    return number(f"Table 2: r_e of {steel} in µm", printed, length, {"effective_threshold": "2.5"})


def beside_printed(intrinsic_lengths: Values) -> pd.DataFrame:
    """Return Table 2 with the reader's own r_e and a verdict on it.

    Parameters
    ----------
    intrinsic_lengths : array_like
        r_e of S35C and of SCM435, in m.
    """
    cases = zip(MODELS, TABLE2["r_e [µm]"], 1e6 * np.ravel(intrinsic_lengths), strict=True)
    judged = pd.DataFrame(_judged(*case) for case in cases)
    return TABLE2.assign(**{"r_e recomputed [µm]": judged["computed"], "verdict": judged["verdict"]})


def changes(models: dict[str, Model]) -> str:
    """Return a sentence that names those constants of `models` that are not the paper's; "" if all are.

    >>> changes({"S35C": replace(MODELS["S35C"], axial_fatigue_limit=200)})
    'In place of the printed values, it uses σw0 = 200 for S35C.'
    """
    changed = [
        f"{symbol} = {getattr(model, name):g} for {steel}"
        for steel, model in models.items()
        for name, symbol in _SYMBOLS.items()
        if getattr(model, name) != getattr(MODELS[steel], name)
    ]
    return f"In place of the printed values, it uses {', '.join(changed)}." if changed else ""


def table2(models: dict[str, Model] = MODELS) -> pd.DataFrame:
    """Return Table 2 with r_e recomputed from its own threshold and from the introduction's."""
    table = TABLE2.copy()
    table["r_e recomputed [µm]"] = [_intrinsic_length(model) for model in models.values()]
    table["r_e with ΔKeffth = 3.0 [µm]"] = [
        _intrinsic_length(model, effective_threshold=3) for model in models.values()
    ]
    return table


def load_type_effect(models: dict[str, Model] = MODELS) -> pd.DataFrame:
    """Return how much worse torsion is than tension for both steels, at the pre-crack sizes of Fig. 4."""
    rows: list[tuple] = []
    for steel, model in models.items():
        tension = model.fatigue_limit(PRECRACKS)
        stress = np.minimum(1.05 * tension, 0.999 * model.biaxial_yield(-1))  # the model ends at yield
        lives = model.life(stress, PRECRACKS, -1) / model.life(stress, PRECRACKS)
        rows += zip(
            [steel] * 2, 1e6 * PRECRACKS, model.fatigue_limit(PRECRACKS, -1) / tension, lives, strict=True
        )
    return pd.DataFrame(rows, columns=["steel", "a0 [µm]", "limit, torsion/tension", "life, torsion/tension"])


def eq4_readings(model: Model = MODELS["S35C"]) -> pd.DataFrame:
    """Return F of S35C in torsion with Eq. 4's root inside and outside the secant."""
    stress = np.round(model.yield_strength * np.array([0, 0.3, 0.55]), -1)
    outside = ((2 * plasticity_factor(stress, model.yield_strength) - 1) * np.sqrt(3) + 1) / 2
    inside = plasticity_factor(stress, model.biaxial_yield(-1))
    return pd.DataFrame({"σ1 [MPa]": stress, "F, root outside": outside, "F, root inside": inside})


def eq10_readings(model: Model = MODELS["S35C"]) -> pd.DataFrame:
    """Return the threshold ΔK of S35C by each line of Eq. 10, and by the model's own Eqs. 2, 3 and 5."""
    a0, grown = 200e-6, np.array([0, 25e-6, 50e-6, 100e-6, 400e-6])
    built = 1 - np.exp(-model.closure_rate * grown)
    resistance = model.effective_threshold + built * model.max_opening_k
    stress = model.threshold_stress(a0 + grown, a0)
    plasticity = plasticity_factor(stress, model.yield_strength)
    tip = np.sqrt(2 * np.pi * model.intrinsic_length)
    k_per_stress = tip + model.shape_factor * np.sqrt(np.pi * (a0 + grown))
    return pd.DataFrame(
        {
            "λ [µm]": 1e6 * grown,
            "first line as printed [MPa√m]": resistance / (1 + built / 2),
            "first line with + [MPa√m]": resistance / (1 - built / 2),
            "second line [MPa√m]": 2 * stress * np.sqrt(plasticity) * k_per_stress,
        }
    )


def claims(models: dict[str, Model] = MODELS) -> list[Claim]:
    effect, lines = load_type_effect(models), eq10_readings(models["S35C"])
    mild, hard = (rows.iloc[:, 2:].to_numpy() for _, rows in effect.groupby("steel", sort=False))
    loads = np.array(list(LOADS.values()))[:, None]
    sizes = np.geomspace(1e-6, 1e-3, 31)
    excess = [
        (model.defect_limit(sizes, loads) / model.smooth_limit(loads)).max() for model in models.values()
    ]
    lost = "The figure is lost. Its curves are recomputed, but there is nothing to hold them against."
    return [
        not_checkable("Table 1: mechanical properties", "8 values", "They are measurements."),
        *(
            _judged(steel, printed, _intrinsic_length(models[steel]))
            for steel, printed in zip(MODELS, TABLE2["r_e [µm]"], strict=True)
        ),
        number(
            "Eq. 3: Y of a semicircular surface crack",
            "0.73",
            SurfaceCrack(0.1, 1.0).k(1e-4, 1e-4, 1.0)[1] / np.sqrt(np.pi * 1e-4),
            note="By Newman and Raju's formula, at the surface; at the deepest point it gives 0.66.",
            kind=ARITHMETIC,
        ),
        number(
            "Table 2: σw0 of SCM435 as 1.6 HV",
            TABLE2["σw0 [MPa]"][1],
            1.6 * float(TABLE1["vickers_hardness [HV]"][1]),
            kind=ARITHMETIC,
        ),
        not_checkable(
            "Table 2: A, k, Kopmax, ΔKeffth and σw0 of S35C",
            "9 values",
            "The tests behind them are not given; A was fitted to Fig. 4.",
        ),
        number("Section 3: σ2/σ1 for τ/σ = 1", "-0.382", principal_from_shear(1, 1)[1], kind=ARITHMETIC),
        number(
            "Section 1: ΔKeffth of steels, against the value used",
            "3.0",
            models["S35C"].effective_threshold,
            note="The introduction says close to 3.0; r_e follows only from the 2.5 of Table 2.",
            kind=STATEMENT,
        ),
        identity("Eq. 10, second line, against Eqs. 5 and 9", "equal", lines.iloc[:, 3], lines.iloc[:, 2]),
        identity(
            "Eq. 10, first line as printed, against Eqs. 5 and 9",
            "equal",
            lines.iloc[:, 1],
            lines.iloc[:, 2],
            "It has Kopmax − ΔK/2 where Eq. 5 gives Kopmax + ΔK/2.",
        ),
        statement(
            "Section 4.1: a small defect's limit can exceed the smooth one",
            "exceeds",
            max(excess) > 1,
            f"up to {excess[0]:.2f} times for S35C and {excess[1]:.2f} for SCM435",
            "Checked for a0 from 1 µm to 1 mm under the three load types. One steel is enough.",
        ),
        statement(
            "Section 4.2: load type matters less for SCM435 than for S35C",
            "less",
            abs(1 - hard) < abs(1 - mild),
            f"torsion/tension limit {hard[0, 0]:.2f} against {mild[0, 0]:.2f}, at a0 = 200 µm",
            "Checked on limits and lives at both pre-crack sizes.",
        ),
        not_checkable("Fig. 2: limit against defect size, S35C", "good agreement", lost),
        not_checkable("Fig. 3: limit against defect size, SCM435", "good agreement", lost),
        not_checkable("Fig. 4: S–N curves of pre-cracked SCM435", "good agreement", lost),
    ]
