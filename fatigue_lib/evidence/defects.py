"""McEvily's limits and lives with a defect. Both data sets are bundled."""

import numpy as np
import pandas as pd

from fatigue_lib import data
from fatigue_lib.evidence.baselines import el_haddad_limit
from fatigue_lib.inputs.cards import load_material
from fatigue_lib.mechanics.stress import principal_from_shear
from fatigue_lib.papers import mcevily
from fatigue_lib.quantities import Array

__all__ = ["MEROT_CARD", "hole_limits", "merot_limits", "merot_lives"]

# The source gives neither number. Stern et al., Adv Eng Mater 25 (2023) 2200751, have 204 to 214 HV and
# 490 MPa for a like steel.
MEROT_CARD = {
    "name": "laser-printed 316L",
    "material_class": "austenitic stainless steel",
    "vickers_hardness": 220,
    "yield_strength": 500,
}
_LIFE_COLUMNS = ("stress_amplitude", "sqrt_area", "cycles_in_last_block")
_LEAST_CONFIDENCE = 0.5  # the authors', that the defect is the origin


def _merot() -> pd.DataFrame:
    tests = data.table("measured/merot_316l_specimens").rename(columns=lambda name: name.split()[0])
    kept = (tests["environment"] == "air") & (tests["batch"] != "small volume")
    tests = tests[kept & (tests["authors_confidence"] >= _LEAST_CONFIDENCE)].dropna(subset="sqrt_area")
    return tests.assign(sqrt_area=1e-6 * tests["sqrt_area"]).reset_index(drop=True)


def merot_limits() -> pd.DataFrame:
    """Return Merot's step tests in air, with the strength at 10⁶ cycles `measured` and by three methods.

    Stresses are amplitudes in MPa and `sqrt_area` is in m. Nothing is fitted. Where `blocks_survived` is 0
    the strength is the authors' extrapolation. El Haddad's curve, for R = −1, has the model's own smooth
    limit and long-crack threshold.
    """
    tests, model = _merot(), mcevily.Model.from_material(MEROT_CARD)
    size, ratio = tests["sqrt_area"].to_numpy(), tests["stress_ratio"].to_numpy()
    table = tests[["specimen", "origin", "stress_ratio", "sqrt_area", "blocks_survived", "stress_amplitude"]]
    threshold = model.effective_threshold + model.max_opening_k
    el_haddad = el_haddad_limit(model.axial_fatigue_limit, threshold, size)
    table = table.assign(
        measured=tests["strength_1e6"],
        McEvily=model.fatigue_limit(mcevily.crack_depth(size), 0, ratio),
        Murakami=mcevily.murakami_limit(MEROT_CARD["vickers_hardness"], size, 0, ratio),
    )
    table["El Haddad"] = np.where(ratio == -1, el_haddad, np.nan)
    return table


def paris_lives(stress: Array, a0: Array, measured: Array) -> Array:
    """Return the lives to 5 mm by Paris's law with m = 3, and with C fitted to the `measured` lives."""
    shape = (a0**-0.5 - 5e-3**-0.5) / stress**3
    return shape * np.exp(np.log(measured / shape).mean())


def merot_lives() -> pd.DataFrame:
    """Return the lives in cycles of Merot's specimens that broke at their first stress, at R = −1.

    McEvily's are unfitted. Paris's are those of a crack with m = 3, with C fitted to these same lives.
    """
    tests = _merot().query("blocks_survived == 0 and stress_ratio == -1")
    stress, size, measured = (tests[name].to_numpy() for name in _LIFE_COLUMNS)
    model, a0 = mcevily.Model.from_material(MEROT_CARD), mcevily.crack_depth(size)
    return tests[["specimen", "origin", "sqrt_area", "stress_amplitude"]].assign(
        measured=measured, McEvily=model.life(stress, a0), Paris=paris_lives(stress, a0, measured)
    )


def hole_limits() -> pd.DataFrame:
    """Return Endo's three limits of SCM435 as σ1 in MPa, beside McEvily's model and Murakami's formula."""
    tests, card = data.table("measured/scm435_hole_limits"), load_material("SCM435")
    first, biaxiality = principal_from_shear(
        tests["normal_amp_at_limit_MPa"], tests["shear_amp_at_limit_MPa"].to_numpy()
    )
    size = 1e-6 * tests["sqrt_area_um"].to_numpy()
    table = pd.DataFrame(
        {"loading": tests["loading"], "√area [µm]": 1e6 * size, "σ2/σ1": biaxiality, "measured": first}
    )
    return table.assign(
        McEvily=mcevily.Model.from_material(card).fatigue_limit(mcevily.crack_depth(size), biaxiality),
        Murakami=mcevily.murakami_limit(card["vickers_hardness"], size, biaxiality),
    )
