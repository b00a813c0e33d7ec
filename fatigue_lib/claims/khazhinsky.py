"""Khazhinsky's Table 1, the numbers of the running text, and both readings of Eqs. 6 and 11."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from fatigue_lib import data
from fatigue_lib.claims.verdicts import (
    ARITHMETIC,
    DIFFERS,
    IDENTITY,
    REPRODUCED,
    WITHIN_ROUNDING,
    Claim,
    identity,
    moved,
    not_checkable,
    number,
    statement,
)
from fatigue_lib.errors import one_of
from fatigue_lib.numerics.roots import root
from fatigue_lib.papers.khazhinsky import Model
from fatigue_lib.quantities import Array, Values

# What the notebook shows. Users keep copies of it, so these names stay.
__all__ = ["ALPHAS", "EXPERIMENT", "PRINTED", "beside_printed", "misprints", "ratios", "ratios_at", "table1"]

PRINTED = data.table("published/khazhinsky_table1", as_printed=True).set_index("α₋₁")
EXPERIMENT = PRINTED.loc["experiment"].astype(float)
ALPHAS = PRINTED.index[:-1].to_numpy(dtype=float)
MODEL = Model(100)  # σ₋₁ cancels from every ratio
_ROUNDED = {"divisor": "1.17", "bending_factor": "1.7"}  # the other inputs are exact choices


def ratios(model: Model, alphas: Values) -> pd.DataFrame:
    """Return the seven columns of Table 1 by `model`, with a row for each α₋₁ of `alphas`."""
    model = replace(model, microplastic_ratio=alphas)
    limit, axial = model.endurance_limit, model.axial_fatigue_limit
    bending, tube, solid = limit("bending"), limit("torsion_tube"), limit("torsion_solid")
    columns = [
        limit("axial", 0) / axial,
        bending / axial,
        tube / axial,
        limit("torsion_tube", 0) / tube,
        tube / solid,
        solid / axial,
        solid / bending,
    ]
    return pd.DataFrame(dict(zip(PRINTED.columns, columns, strict=True)), np.atleast_1d(alphas))


def ratios_at(alpha: Values, bending_factor: float = 1.7) -> pd.DataFrame:
    """Return `ratios` with the paper's constants; they do not depend on σ₋₁."""
    return ratios(replace(MODEL, bending_factor=bending_factor), alpha).reset_index(drop=True)


@cache
def _recomputed(divisor: float = 7 / 6, bending_factor: float = 1.7) -> pd.DataFrame:
    # α occurs only as α/(1 + 1/n), so scaling α stands for another value of the printed 1.17.
    return ratios_at(ALPHAS * (7 / 6) / divisor, bending_factor).set_index(PRINTED.index[:-1])


def _table_claim(alpha: str, column: str, value: float) -> Claim:
    printed = PRINTED.loc[alpha]
    cell = moved(lambda **inputs: _recomputed(**inputs).loc[alpha, column], value)
    claim = number(f"Table 1, α₋₁ = {alpha}: {column}", printed[column], cell, _ROUNDED)
    if claim.verdict == DIFFERS and column == "τ₋₁t/σ₋₁":
        # This column is the quotient of two others, and is printed as the quotient of their rounded values.
        parts = {"tube": printed["τ₋₁/σ₋₁"], "solid": printed["τ₋₁/τ₋₁t"]}

        def quotient(tube: float = float(parts["tube"]), solid: float = float(parts["solid"])) -> float:
            return tube / solid

        as_printed, ours = (number("", text, quotient, parts) for text in (printed[column], claim.computed))
        if as_printed.verdict == REPRODUCED and ours.verdict != DIFFERS:
            note = f"The print is {parts['tube']}/{parts['solid']}, a quotient of two rounded columns."
            return claim._replace(verdict=WITHIN_ROUNDING, note=note)
    return claim


def beside_printed(computed: pd.DataFrame) -> pd.DataFrame:
    """Return each row of Table 1 above the reader's own, with the verdict on every cell that is no match.

    Parameters
    ----------
    computed : DataFrame
        Ratios of limits, under the headings of `PRINTED`, with α₋₁ as the index. A row that the paper
        lacks is shown without a verdict.
    """
    columns = [one_of("column", column, PRINTED.columns) for column in computed]
    rows = []
    for alpha, values in zip(map("{:g}".format, computed.index), computed.to_numpy(), strict=True):
        if alpha not in PRINTED.index:
            rows.append([alpha, "computed", *map("{:.4f}".format, values)])
            continue
        cells = list(map(partial(_table_claim, alpha), columns, values))
        judged = [
            cell.computed + ("" if cell.verdict == REPRODUCED else f" ({cell.verdict})") for cell in cells
        ]
        rows += [[alpha, "printed", *PRINTED.loc[alpha, columns]], [alpha, "recomputed", *judged]]
    rows.append(["", "experiment", *PRINTED.loc["experiment", columns]])
    return pd.DataFrame(rows, columns=["α₋₁", "row", *columns])


def table1() -> pd.DataFrame:
    """Return Table 1 beside its recomputation with the paper's constants."""
    return beside_printed(_recomputed().set_axis(ALPHAS))


def misprints(model: Model = MODEL) -> pd.DataFrame:
    """Return what Eqs. 6 and 11 give as printed and as meant, beside Table 1."""
    meant, n = ratios(model, ALPHAS).set_axis(PRINTED.index[:-1]), model.stress_exponent
    plastic, elastic = ALPHAS / (1 + 1 / n), model.threshold_opening**2 / 8

    def eq6_excess(ratio: Array, plastic: Array) -> Array:
        return (
            ratio**2 * (elastic / 2 + plastic * (ratio / model.bending_factor) ** (n - 1)) - elastic - plastic
        )

    bending = elastic + plastic * (meant["σ₋₁b/σ₋₁"] / model.bending_factor) ** (n - 1)
    flow = np.sqrt(3) * meant["τ₋₁/σ₋₁"] / model.torsion_factor
    torsion = (1 + model.poisson_ratio) * elastic + 1.5 * plastic * flow ** (n - 1)
    return pd.DataFrame(
        {
            "σ₋₁b/σ₋₁, Table 1": PRINTED["σ₋₁b/σ₋₁"][:-1],
            "Eq. 6 as printed": root(eq6_excess, 0.5, 20, plastic),
            "Eq. 6 without the ½": meant["σ₋₁b/σ₋₁"],
            "τ₋₁t/σ₋₁b, Table 1": PRINTED["τ₋₁t/σ₋₁b"][:-1],
            "Eq. 11 as printed": np.sqrt(bending / torsion),
            "Eq. 11 with τ₋₁t": meant["τ₋₁t/σ₋₁b"],
        }
    ).reset_index()


def claims(model: Model = MODEL) -> list[Claim]:
    table, literal = ratios(model, ALPHAS).set_axis(PRINTED.index[:-1]), misprints(model)
    over = 100 * (table.loc["0.1"] / EXPERIMENT - 1)
    steel, size = replace(model, axial_fatigue_limit=230, microplastic_ratio=0.1), 50e-6
    radii = size * (np.array([2, 4]) / steel.effective_k_range(230, size)) ** 2
    elastic = Model(230, microplastic_ratio=0, threshold_opening=1).effective_k_range(230, size, "axial", 0)
    gap = table["τa0/τ₋₁"] - table["σa0/σ₋₁"]
    return [
        *(_table_claim(alpha, column, table.loc[alpha, column]) for alpha in table.index for column in table),
        not_checkable(
            "Table 1: the model agrees with experiment",
            "good agreement",
            "The last row averages handbook tests that are not listed, and “good” is given no size.",
            f"{over.min():+.0f} to {over.max():+.0f} % from that row at α₋₁ = 0.1",
        ),
        not_checkable(
            "Text: the crack's radius a0",
            "about two grains",
            "No grain size is given. "
            "The radius is that of Eqs. 3 and 4 for σ₋₁ = 230 MPa and the printed ΔKthc.",
            f"{1e6 * radii[0]:.0f} to {1e6 * radii[1]:.0f} µm",
        ),
        number(
            "Text: q of a round bar in bending",
            "1.7",
            32 / (6 * np.pi),
            note="d³/6 over πd³/32.",
            kind=ARITHMETIC,
        ),
        number(
            "Text: q of a rectangular bar in bending", "1.5", 6 / 4, note="bh²/4 over bh²/6.", kind=ARITHMETIC
        ),
        identity(
            "Eqs. 2, 3, 6 and 8 as printed, for an open elastic crack",
            "a stress intensity",
            460 / np.sqrt(2) * np.pi * size,
            elastic,
            "πa0 stands outside the root, which gives MPa·m. It cancels in Table 1. "
            "The ratio is for a0 = 50 µm.",
        ),
        statement(
            "Text: mean stress matters less in shear",
            "τa0/τ₋₁ > σa0/σ₋₁",
            gap > 0,
            f"larger by {gap.min():.2f} to {gap.max():.2f}",
        ),
        statement(
            "Text: the bending ratio falls with α₋₁",
            "falls",
            np.diff(table["σ₋₁b/σ₋₁"]) < 0,
            " > ".join(f"{value:.2f}" for value in table["σ₋₁b/σ₋₁"]),
        ),
        number(
            "Eq. 6 as printed: σ₋₁b/σ₋₁ at α₋₁ = 0.02",
            "1.19",
            literal["Eq. 6 as printed"].iloc[-1],
            note="Eq. 6 has a factor ½ that Eqs. 3 and 7 lack.",
            kind=IDENTITY,
        ),
        number(
            "Eq. 11 as printed: τ₋₁t/σ₋₁b at α₋₁ = 0.2",
            "0.55",
            literal["Eq. 11 as printed"].iloc[0],
            note="Eq. 11 has τ₋₁ under the root where τ₋₁t belongs.",
            kind=IDENTITY,
        ),
        not_checkable("Text: α₋₁ of steels", "0.02 to 0.2", "The tests behind it are not given."),
        not_checkable("Text: ΔKthc of steels in air", "2 to 4 MPa√m", "The tests behind it are not given."),
    ]
