"""Vergani and Giglio's Tables I and II, their loop formulas, and what the nine specimens allow."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fatigue_lib import data
from fatigue_lib.claims.verdicts import (
    RESULT,
    STATEMENT,
    Claim,
    identity,
    moved,
    no_difference,
    not_checkable,
    number,
    statement,
)
from fatigue_lib.numerics.power_law import PowerLaw, fit_power_law
from fatigue_lib.numerics.quadrature import integrate
from fatigue_lib.papers.vergani import Model, loop_energy
from fatigue_lib.quantities import Array, Values

# What the notebook shows. Users keep copies of it, so these names stay.
__all__ = [
    "KT",
    "LIFE",
    "MODEL",
    "NOZZLE",
    "PRINTED",
    "STRESS_RANGE",
    "TABLE1",
    "TOTAL_ENERGY",
    "UNIAXIAL",
    "beside_printed",
    "energy_balance",
    "fits",
    "loop_readings",
    "readings",
    "table2",
]

TABLE1 = data.table("published/vergani_table1", as_printed=True)
PRINTED = data.table("published/vergani_table2", as_printed=True)
_, KT, STRESS_RANGE, LIFE, TOTAL_ENERGY, _ = PRINTED.to_numpy(dtype=float).T
MODEL = Model.from_material("A533B-stress")
UNIAXIAL = Model.from_material("Fe510")
NOZZLE = replace(UNIAXIAL, energy_coefficient=58.44)  # quoted for ρ = 0.38
_LEVELS = STRESS_RANGE[:3]
_ROUNDED = {
    "cyclic_strength_coefficient": TABLE1["K′ [MPa]"][1],
    "cyclic_hardening_exponent": TABLE1["n′"][1],
}


def _judged(row: int, value: float) -> Claim:
    return number(
        f"Table II: ΔWp by Eq. 7 at Δσ = {STRESS_RANGE[row]:.0f} MPa",
        PRINTED["ΔWp by Eq. 7 [MJ/m³]"][row],
        moved(lambda **constants: replace(MODEL, **constants).plastic_energy(STRESS_RANGE[row]), value),
        _ROUNDED,
        "From Table I's stress-controlled row; n′ = 0.1328 comes within 0.0001.",
    )


def beside_printed(energies: Values) -> pd.DataFrame:
    """Return Table II with the reader's own values of Eq. 7 and a verdict on each.

    Parameters
    ----------
    energies : array_like
        ΔWp of the nine specimens, in MJ/m³.
    """
    judged = pd.DataFrame(_judged(row, value) for row, value in enumerate(energies))
    return PRINTED.assign(recomputed=judged["computed"], verdict=judged["verdict"])


def _chance(y: Array, narrow: list[Array], more: list[Array]) -> float:
    """Return the p of the F-test that the columns `more` add nothing to a regression of y on `narrow`."""
    from scipy.special import fdtrc

    designs = np.column_stack(narrow), np.column_stack(narrow + more)
    before, after = (np.linalg.lstsq(design, y)[1].item() for design in designs)
    freedom = y.size - designs[1].shape[1]
    return float(fdtrc(len(more), freedom, (before - after) / len(more) / (after / freedom)))


def table2() -> pd.DataFrame:
    strain_controlled = Model.from_material("A533B-strain").plastic_energy(STRESS_RANGE)
    extra = {
        "recomputed": MODEL.plastic_energy(STRESS_RANGE),
        "with the strain-controlled row": strain_controlled,
    }
    return PRINTED.assign(**extra, **{"Wf/Nf [MJ/m³]": TOTAL_ENERGY / LIFE})


def readings() -> pd.DataFrame:
    """Return the loop readings with an inferred grouping.

    A run ends where the cycle count falls. The last two runs go to specimens 8 and 9, whose lives they end
    just short of; the others cannot be told apart and get specimen 0.
    """
    table = data.table("published/vergani_readings")
    run = (table["cycles"].diff() < 0).cumsum() + 1
    return table.assign(run=run, specimen=np.where(run >= run.max() - 1, run - run.max() + 9, 0))


def energy_balance() -> pd.DataFrame:
    """Return Wf/Nf of specimens 8 and 9 beside the life averages of their readings, level at the ends."""
    rows = []
    for specimen, run in readings().query("specimen > 0").groupby("specimen"):
        life = LIFE[specimen - 1]
        cycles = np.array([0, *run["cycles"], life])
        means = [
            np.trapezoid(np.interp(cycles, run["cycles"], run[column]), cycles) / life
            for column in run.columns[2:4]
        ]
        rows.append((specimen, TOTAL_ENERGY[specimen - 1] / life, *means))
    return pd.DataFrame(
        rows, columns=["specimen", "Wf/Nf [MJ/m³]", "mean of measured [MJ/m³]", "mean of Eq. 6 [MJ/m³]"]
    )


def loop_readings(model: Model = MODEL) -> pd.DataFrame:
    """Return the Masing loop's area by integrating Eq. 4 with each reading of Eq. 5, beside Eqs. 6 and 7."""
    n, amplitude = model.cyclic_hardening_exponent, _LEVELS / 2
    strain = (amplitude / model.cyclic_strength_coefficient) ** (1 / n)

    def area(power: float) -> np.ndarray:
        k = amplitude / strain**n * 2**power
        return 4 * amplitude * strain - 2 * integrate(
            lambda stress, k: (stress / k) ** (1 / n), 1e-3, 2 * amplitude, k
        )

    columns = {"Eq. 4 with 2^(n′−1), as printed": area(n - 1), "Eq. 4 with 2^(1−n′)": area(1 - n)}
    return pd.DataFrame(
        {
            "Δσ [MPa]": _LEVELS,
            **columns,
            "Eq. 6": loop_energy(amplitude, strain, n),
            "Eq. 7": model.plastic_energy(_LEVELS),
        }
    )


def fits(model: Model = MODEL) -> tuple[PowerLaw, PowerLaw, PowerLaw]:
    """Return Wf and Wf/Nf against life, and the ΔWp of Eq. 7 against life with one K for each Kt."""
    parallel = fit_power_law(model.plastic_energy(STRESS_RANGE), LIFE, KT).inverse()
    return fit_power_law(LIFE, TOTAL_ENERGY), fit_power_law(LIFE, TOTAL_ENERGY / LIFE), parallel


def claims(model: Model = MODEL) -> list[Claim]:
    loops, points = loop_readings(model), readings()
    late = points["cycles"] > LIFE[points["printed_beside"] - 1]
    ratio = points["by Eq. 6 [MJ/m³]"] / points["measured [MJ/m³]"]
    balance, ones, notches = energy_balance().to_numpy(), np.ones(9), [1.0 * (kt == KT) for kt in (2.3, 1.4)]
    log_life, log_work = np.log(LIFE), np.log(model.plastic_energy(STRESS_RANGE))
    apart = _chance(log_life, [ones, log_work], notches)
    shear = np.array([600.0, 0, -600.0])
    n = model.cyclic_hardening_exponent
    by_components = np.sum(shear * model.plastic_strain_ranges(shear)) * (1 - n) / (1 + n)
    partly = "The figure is lost. The notebook redraws what Table II allows"
    return [
        not_checkable(
            "Table I: cyclic constants of A 533 B", "12 values", "The tests behind them are not given."
        ),
        *map(_judged, range(3), model.plastic_energy(_LEVELS)),  # the other six rows repeat these
        not_checkable(
            "Table II: ΔWp by Eq. 6",
            f"{len(points)} values",
            "The loops' amplitudes are not given.",
            kind=RESULT,
        ),
        not_checkable(
            "Text: Eq. 6 approximates the measured loops",
            "good approximation",
            "“Good” is given no size.",
            f"{ratio.min():.2f} to {ratio.max():.2f} times the measured area, median {ratio.median():.2f}; "
            f"too high in {(ratio > 1).sum()} of {len(ratio)}",
        ),
        not_checkable(
            "Table II: Wf",
            "9 values",
            "It needs ΔWp over each whole life; only specimens 8 and 9 can be given their readings.",
            f"Wf/Nf is {balance[0, 1] / balance[0, 2]:.2f} and {balance[1, 1] / balance[1, 2]:.2f} times "
            "the measured mean",
        ),
        statement(
            "Table II: each reading falls within its specimen's life",
            "all",
            ~late,
            f"{late.sum()} of {len(points)} come after failure",
            "In the text we worked from, the readings have slid against the specimen rows.",
        ),
        number(
            "Text: the largest Kt, against Table II",
            "2.9",
            KT.max(),
            note="The text and the table disagree; we use the table.",
            kind=STATEMENT,
        ),
        statement(
            "Text: at equal Δσ the life varies with Kt",
            "varies",
            no_difference("", "", apart, "").verdict != "reproduced",
            f"p = {apart:.1g} that it does not",
            "An F-test of one line of life against Eq. 7's work, against one for each Kt.",
        ),
        identity(
            "Eq. 6 against Eq. 4 integrated over a Masing loop", "equal", loops["Eq. 6"], loops.iloc[:, 2]
        ),
        identity(
            "Eq. 7 against Eq. 4 integrated over a Masing loop", "equal", loops["Eq. 7"], loops.iloc[:, 2]
        ),
        identity(
            "Eq. 5 as printed, against Eq. 6",
            "equal",
            loops.iloc[:, 1],
            loops["Eq. 6"],
            "Its first 2^(n′−1) must be 2^(1−n′).",
        ),
        identity(
            "Eq. 15 against the work of Eq. 9's components, in shear",
            "equal",
            model.multiaxial_energy(shear),
            by_components,
        ),
        not_checkable(
            "Text: K and a of Fe510", "109.44, −0.546", "The keyhole tests on Fe510 are not listed."
        ),
        not_checkable("Text: K at ρ = 0.38", "58.44", "The form of K(ρ) is not given."),
        not_checkable("Figs. 4 and 5: ΔWp against cycles", "curves", f"{partly}: two specimens."),
        not_checkable("Fig. 6: life against strain gradient", "points", "The gradients are not in the text."),
        no_difference(
            "Figs. 7 and 8: Wf against life",
            "one line for all Kt",
            _chance(np.log(TOTAL_ENERGY), [ones, log_life], notches),
            "An F-test on Table II does not reject one line at the 5 % level, though narrowly.",
        ),
        no_difference(
            "Fig. 9: life against the work of Eq. 7",
            "parallel lines",
            _chance(log_life, [ones, log_work, *notches], [notch * log_work for notch in notches]),
            "An F-test on Table II, with Kt in place of the gradient, does not reject one slope.",
        ),
        not_checkable(
            "Fig. 10: nozzle lives near the forecast",
            "close",
            "The nozzle lives are lost; the two lines are redrawn.",
        ),
    ]
