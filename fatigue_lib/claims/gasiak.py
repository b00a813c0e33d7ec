"""Gasiak and Robak's Table 1, on a specimen that had to be guessed because the text gives none."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib import data
from fatigue_lib.claims.verdicts import ARITHMETIC, RESULT, Claim, calibrated, identity, not_checkable, number
from fatigue_lib.mechanics import EdgeCrack, crack_life
from fatigue_lib.papers.gasiak import GUESSED_SIZES, Bar, Model, mode_iii_factor
from fatigue_lib.quantities import Array, Values

# What the notebook shows. Users keep copies of it, so these names stay.
__all__ = [
    "A0",
    "ANGLE",
    "A_FINAL",
    "C1",
    "LIFE",
    "M1",
    "MOMENT",
    "beside_printed",
    "lives",
    "readings",
    "rms_error",
    "setups",
    "table1",
]

PRINTED = data.table("published/gasiak_table1", as_printed=True)
MOMENT, _, C1, M1, LIFE = PRINTED.to_numpy(dtype=float).T
ANGLE = np.tile(7.5 * np.arange(7), 2)
A_FINAL = np.where(MOMENT == 13, 3.55e-3, 3.07e-3)  # the middles of the critical lengths in Section 5
WIDTH, HEIGHT, A0 = (GUESSED_SIZES[name] for name in ("width", "height", "a0"))
SPECIMEN = {"width": WIDTH, "height": HEIGHT, "a0": A0, "a_final": A_FINAL}
MODEL = replace(Model.from_material("18G2A"), forman_coefficient=1e-3 * C1, forman_exponent=M1)


def lives(model: Model = MODEL, a_final: Values = A_FINAL) -> Array:
    """Return the 14 lives of Table 1 on the calibrated specimen."""
    return model.life(MOMENT, ANGLE, WIDTH, HEIGHT, A0, a_final)


def rms_error(computed: Array) -> Array:
    """Return the root-mean-square error against Table 1, in per cent."""
    return 100 * np.sqrt(np.mean((computed / LIFE - 1) ** 2, axis=-1))


def table1() -> pd.DataFrame:
    """Return Table 1 beside the lives of the calibrated specimen."""
    return beside_printed(lives())


def beside_printed(computed: Array) -> pd.DataFrame:
    """Return Table 1 with the reader's own lives. Whatever they are, the specimen is a guess.

    Parameters
    ----------
    computed : array
        The 14 lives in cycles, in the table's order.
    """
    extra = {
        "α [deg]": ANGLE,
        "recomputed [cycles]": computed,
        "error [%]": np.round(100 * (computed / LIFE - 1), 1),
    }
    return PRINTED.replace("inf", "no torsion").assign(**extra, verdict="calibrated")


def setups(model: Model = MODEL, a_final: Values = A_FINAL) -> pd.DataFrame:
    """Return the error against Table 1 of a grid of plausible specimens, best first."""
    grid = np.array(list(product(np.arange(4, 17), np.arange(7, 14.5, 0.5), [0.1, 0.2, 0.5, 1], [0, 0.5])))
    table = pd.DataFrame(grid, columns=["b [mm]", "h [mm]", "a0 [mm]", "moment lost at a = 10 mm"])
    for drop, rows in table.groupby("moment lost at a = 10 mm"):
        width, height, a0 = 1e-3 * rows.to_numpy().T[:3, :, None]
        bar = Bar(width, height, ANGLE, model.poisson_ratio, moment_factor=lambda a: 1 - drop * a / HEIGHT)  # noqa: B023
        table.loc[rows.index, "rms error [%]"] = rms_error(
            crack_life(model.law, bar, 2 * MOMENT, a0, a_final, -1)
        )
    return table.sort_values("rms error [%]", ignore_index=True)


class _LiteralBar(Bar):
    """Eq. 2 with (h − a) squared even where b is the shorter side."""

    def torsion_stress(self, a: Values, moment: Values) -> Array:
        return super().torsion_stress(a, moment) * np.minimum(self.width / (self.height - a), 1)


def readings(model: Model = MODEL, specimen: dict[str, Any] = SPECIMEN) -> pd.DataFrame:
    """Return what each doubtful reading of the text does to Table 1."""
    meant = model.life(MOMENT, ANGLE, **specimen)
    literal = _LiteralBar(specimen["width"], specimen["height"], ANGLE, model.poisson_ratio)
    cases = {
        "as we read it": meant,
        "mode III factor as printed": replace(model, printed_mode_iii=True).life(MOMENT, ANGLE, **specimen),
        "Eq. 2 as printed": crack_life(
            model.law, literal, 2 * MOMENT, specimen["a0"], specimen["a_final"], -1
        ),
        "C1 taken as m/cycle": meant / 1000,
        "ΔK taken as the amplitude": model.life(MOMENT / 2, ANGLE, **specimen),
    }
    rows = [(name, life[0], life[6], rms_error(life).round(1)) for name, life in cases.items()]
    titles = [f"13 N·m, α = {ANGLE[row]:.0f}° (printed {LIFE[row]:,.0f})" for row in (0, 6)]
    return pd.DataFrame(rows, columns=["reading", *titles, "rms error [%]"])


def claims(model: Model = MODEL, specimen: dict[str, Any] = SPECIMEN) -> list[Claim]:
    bar, a0 = Bar(specimen["width"], specimen["height"]), specimen["a0"]
    shear_share = 100 * bar.transverse_stress(a0, 65) / bar.bending_stress(a0, 13)
    depths = bar.height * np.array([0.02, 0.355])
    handbook = EdgeCrack(bar.height, "bending")(depths, bar.bending_stress(0, 13))
    over = bar(depths, 13) / handbook
    points = "The measured points are lost."
    rows = zip(MOMENT, ANGLE, PRINTED["life [cycles]"], model.life(MOMENT, ANGLE, **specimen), strict=True)
    chosen = "b, h and a0 were chosen to match."
    table = [
        calibrated(f"Table 1: life at {moment:.0f} N·m, α = {angle:g}°", printed, life, chosen)
        for moment, angle, printed, life in rows
    ]
    return [
        *table,
        not_checkable(
            "Table 1: C1 and m1",
            "14 pairs",
            "The a–N readings that they were fitted to are not in the text.",
            kind=RESULT,
        ),
        number(
            "Section 3: the moment for 80 N",
            "13",
            80 * 13 / 65,
            note="A misprint for 16, on the lever that 13 N·m and 65 N imply.",
            kind=ARITHMETIC,
        ),
        identity(
            "Eqs. 1 and 5 in bending, against Tada's edge crack",
            "K of an edge crack",
            bar(depths, 13),
            handbook,
            f"K is {over[0]:.2f} to {over[1]:.2f} times the handbook's at a/h = 0.02 to 0.355, "
            "as a finite-depth factor is put on the net stress. "
            "So C and m of the bar hold for the bar alone.",
        ),
        identity(
            "Eq. 5: M_KIII as printed, of a vanishing crack",
            "K of an edge crack",
            mode_iii_factor(1e-9, printed=True),
            1,
            "The known factor is 1. The text has 2h/a where 2h/(πa) belongs.",
        ),
        not_checkable(
            "Section 3: τT over σg",
            "about 1 %",
            "It needs h; this is for the calibrated one.",
            f"{shear_share:.1f} %",
        ),
        not_checkable("Section 5: largest error at 13 N·m", "11 %", points),
        not_checkable("Section 5: largest error at 16 N·m", "15 %", points),
        not_checkable(
            "Section 5: critical lengths",
            "3.45–3.66 and 2.92–3.23 mm",
            "They are test results; their middles end our lives.",
        ),
        not_checkable(
            "Figs. 4 and 5: crack length against cycles",
            "curves and points",
            f"{points} The curves are recomputed.",
        ),
        not_checkable(
            "Figs. 6 and 7: computed against measured life",
            "narrow scatter band",
            f"{points} The computed lives are redrawn.",
        ),
    ]
