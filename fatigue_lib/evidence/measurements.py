"""The models beside the short bundled tables, point by point. `evidence.errors` sums up all data sets."""

import numpy as np
import pandas as pd

from fatigue_lib import data
from fatigue_lib.errors import one_of
from fatigue_lib.evidence.defects import hole_limits
from fatigue_lib.fitting.limits import fit_limits, limits_of
from fatigue_lib.fitting.strain_life import fit_tests
from fatigue_lib.mechanics import BS7910
from fatigue_lib.papers import gasiak, karzov, khazhinsky, mcevily, vergani
from fatigue_lib.papers.mcevily import murakami_limit
from fatigue_lib.quantities import Array, Values

__all__ = [
    "CRITERIA",
    "bs7910_rate",
    "csn_limits",
    "error_table",
    "growth_rates",
    "hole_limits",
    "leave_one_out",
    "murakami_limit",
    "rate_ratios",
    "torsion_limits",
]

CRITERIA = ("Khazhinsky", "McEvily", "von Mises", "Tresca")
# The steels' yield strengths are not given. McEvily's ratio needs σw0/σY; this is the mean of Table 2's.
LIMIT_OVER_YIELD = (230 / 328 + 518 / 851) / 2


def torsion_ratios(reference: str, torsion: str, limit_over_yield: float = LIMIT_OVER_YIELD) -> list[float]:
    """Return each of CRITERIA's torsion limit over the limit under `reference` loading; nothing is fitted."""
    small_crack = khazhinsky.Model(100)
    defect = mcevily.Model.from_material(
        {"axial_fatigue_limit": 100, "yield_strength": 100 / limit_over_yield}
    )
    first = small_crack.endurance_limit(torsion) / small_crack.endurance_limit(reference)
    return [float(first), float(defect.smooth_limit(-1)) / 100, 3**-0.5, 0.5]


def torsion_limits(unstated: str = "bending") -> pd.DataFrame:
    """Return the eight steels' torsion limits at R = −1, each predicted from its normal-stress limit.

    `unstated` is the loading assumed where the source does not say whether it was bending or axial.
    """
    rows = []
    for _, steel in data.table("measured/steel_fatigue_limits").iterrows():
        known = {"axial": "axial", "bending": "bending", "bending or axial": unstated}
        stated = next(name for name in known if steel[f"{name} R=-1 [MPa]"] > 0)
        limit = steel[f"{stated} R=-1 [MPa]"]
        torsion = "torsion_tube" if steel["steel"] == "CSN 41 1523" else "torsion_solid"
        predicted = limit * np.array(torsion_ratios(known[stated], torsion))
        rows.append((steel["steel"], stated, limit, steel["torsion R=-1 [MPa]"], *predicted))
    return pd.DataFrame(rows, columns=["steel", "from", "its limit", "measured", *CRITERIA])


def error_table(table: pd.DataFrame, models: Values = CRITERIA) -> pd.DataFrame:
    """Return the errors of the columns `models` against the column "measured", in per cent."""
    errors = 100 * (table[list(models)].div(table["measured"], axis=0) - 1)
    columns = {
        "points": errors.count(),
        "mean error [%]": errors.mean(),
        "rms error [%]": (errors**2).mean() ** 0.5,
        "lowest [%]": errors.min(),
        "highest [%]": errors.max(),
    }
    return pd.DataFrame(columns).round(1).reset_index(names="model")


def csn_limits() -> tuple[float, pd.DataFrame]:
    """Return α₋₁ of CSN 41 1523 from its two axial limits, and all five limits beside the model's."""
    steel = data.table("measured/steel_fatigue_limits").iloc[0]
    cases = [("axial", -1), ("axial", 0), ("bending", -1), ("torsion_tube", -1), ("torsion_tube", 0)]
    table = pd.DataFrame(cases, columns=["loading", "stress_ratio"])
    table["measured"] = [steel[f"{loading.split('_')[0]} R={ratio} [MPa]"] for loading, ratio in cases]
    model = fit_limits(khazhinsky.Model(100), table[:2].rename(columns={"measured": "amplitude"})).model
    table["model"] = limits_of(model, table)
    table["error [%]"] = (100 * (table["model"] / table["measured"] - 1)).round(1) + 0.0
    return float(model.microplastic_ratio), table.assign(basis=["fitted"] * 2 + ["predicted"] * 3)


def bs7910_rate(delta_k: Values, stress_ratio: float, curve: str = "mean") -> Array:
    """Return da/dN in m/cycle by the two-stage law for steel in air; `curve` is "mean" or "mean+2sd"."""
    return BS7910(upper=one_of("curve", curve, ("mean", "mean+2sd")) != "mean")(delta_k, stress_ratio)


def growth_rates(stress_ratio: float) -> pd.DataFrame:
    """Return the three laws and the BS 7910 curves against ΔK, each empty outside its own range.

    McEvily's runs from its threshold to the Kmax of the paper's lives (5 mm at 500 MPa), Forman's over the
    Kmax of Table 1's first row on the calibrated bar, and ours from where it first gives growth.
    """
    delta_k = np.geomspace(2, 50, 85)
    k_max, sizes = delta_k / (1 - stress_ratio), gasiak.GUESSED_SIZES
    low, high = gasiak.Bar(sizes["width"], sizes["height"])(np.array([sizes["a0"], sizes["a_final"]]), 13)
    short = mcevily.Model.from_material("SCM435").long_crack_rate(delta_k, stress_ratio)
    forman = gasiak.Model.from_material("18G2A").growth_rate(delta_k, stress_ratio)
    rates = {
        "McEvily": np.where(k_max <= 0.73 * 500 * np.sqrt(np.pi * 5e-3), short, 0),
        "Gasiak": np.where((k_max >= low) & (k_max <= high), forman, 0),
        "Karzov extension": karzov.Model.from_material("Fe510").growth_rate(delta_k, stress_ratio),
        "BS 7910 mean": bs7910_rate(delta_k, stress_ratio),
        "BS 7910 mean + 2 sd": bs7910_rate(delta_k, stress_ratio, "mean+2sd"),
    }
    table = pd.DataFrame(rates, index=delta_k)
    return table.where(table >= 1e-11)


def rate_ratios(stress_ratios: Values) -> pd.DataFrame:
    """Return each law over the BS 7910 mean curve, where that curve is above 10⁻⁹ m/cycle."""
    rows = []
    for ratio in stress_ratios:
        rates = growth_rates(ratio).query("`BS 7910 mean` > 1e-9")
        for law in rates.columns[:3]:
            over = (rates[law] / rates["BS 7910 mean"]).dropna()
            rows.append((law, ratio, over.index.min(), over.index.max(), over.min(), over.max()))
    return pd.DataFrame(
        rows, columns=["law", "R", "from ΔK [MPa√m]", "to ΔK [MPa√m]", "lowest ratio", "highest ratio"]
    )


def leave_one_out() -> pd.DataFrame:
    """Return each SAE 1137 test's life beside that predicted by a fit to the other five."""
    strain, stress, reversals = data.table("measured/sae1137_strain_life").to_numpy().T
    plastic, cycles, rows = strain - stress / 208_000, reversals / 2, []
    for own in np.eye(strain.size, dtype=bool):
        model = fit_tests(stress[~own], plastic[~own], cycles[~own]).model
        energy = vergani.loop_energy(stress[own], plastic[own], model.cyclic_hardening_exponent).item()
        rows.append((100 * strain[own].item(), energy, cycles[own].item(), float(model.life(energy))))
    table = pd.DataFrame(rows, columns=["strain amplitude [%]", "ΔWp [MJ/m³]", "measured", "predicted"])
    return table.assign(**{"measured/predicted": table["measured"] / table["predicted"]})
