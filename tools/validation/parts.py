"""The life of a part from a data sheet, and the textbook's, against every set of tests."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fatigue_lib import Load, Part, assess, load_material
from fatigue_lib.assessment.chain import Overload
from fatigue_lib.assessment.part import Assessment
from fatigue_lib.evidence.defects import MEROT_CARD, merot_lives
from fatigue_lib.mechanics import CompactTension, stresses_from_strains
from fatigue_lib.papers.mcevily import crack_depth
from fatigue_lib.quantities import Array, Values
from tools.validation import textbook
from tools.validation.defects import feng
from tools.validation.smooth import nims_tests
from tools.validation.summary import rms_factor

SHARE = 0.9  # of each set that must outlast the bound
MARGIN = 8  # the most by which a set's median test may outlast it
_CELLS = 4  # to a decade of the parity plots

_CONSTANTS = {
    "E_MPa": "youngs_modulus",
    "K_cyclic_MPa": "cyclic_strength_coefficient",
    "n_cyclic": "cyclic_hardening_exponent",
    "sigma_f_MPa": "fatigue_strength_coefficient",
    "b": "fatigue_strength_exponent",
    "eps_f": "fatigue_ductility_coefficient",
    "c": "fatigue_ductility_exponent",
}
_SHEET = {"E_MPa": "youngs_modulus", "yield_MPa": "yield_strength", "tensile_MPa": "tensile_strength"}
_EN3B = {"youngs_modulus": 200e3, "yield_strength": 606.2, "tensile_strength": 638.5}
# The sizes of all these specimens are recalled, not read in the sources.
_KEYHOLE = Part(
    shape="plate", width=0.094, bending_share=0.854, kt=3.0, root_radius=4.76e-3, notch_depth=30.16e-3
)
_KEYHOLE_STRESS = 11.2  # MPa to a kN
_PLATE_WIDTH, _BAR_DIAMETER, _SPECIMEN_DIAMETER = 0.025, 0.005, 0.008


class Series(NamedTuple):
    """Tests of one steel and one part, which differ in their load or their defect."""

    data: str
    found: Assessment
    measured: Values
    method: str
    by_textbook: Values
    size: float = np.inf  # of the crack at which the tests were read

    def life(self, overload: Overload) -> Array:
        lives = []
        for chain in self.found.chains:
            end = np.minimum(self.size, chain.crack.final_size(self.found.a_final))
            lives.append(chain._replace(overload=overload).life(end))
        return np.min(lives, axis=0)


def _picked(row: pd.Series, names: dict[str, str]) -> dict[str, float]:
    return {key: float(row[column]) for column, key in names.items()}


def _history(folder: Path, name: object) -> Array:
    return pd.read_csv(folder / f"keyhole_history_{name}.csv")["load_999"].to_numpy() / 999


def _keyhole(folder: Path) -> Iterator[Series]:
    steel = pd.read_csv(folder / "keyhole_materials.csv").iloc[0]
    sheet, measured = _picked(steel, _SHEET), load_material(_picked(steel, _SHEET | _CONSTANTS))
    specimen, start = CompactTension(_KEYHOLE.width, 9.525e-3), _KEYHOLE.notch_depth + 2.54e-3

    def to_crack(load: Load) -> Array:
        return textbook.local_strain(measured, load, _KEYHOLE.kt, _KEYHOLE.root_radius)

    def to_fracture(shape: Load, scales: Values, lives: Values) -> Series:
        load, force = shape.scaled(scales), 1e3 / _KEYHOLE_STRESS
        growth = [textbook.barsom(specimen, shape.scaled(scale), start, 0.06, force) for scale in scales]
        found, method = assess(sheet, _KEYHOLE, load), "the same, then Barsom's law"
        return Series("keyhole, to fracture", found, lives, method, to_crack(load) + growth)

    for name, tests in pd.read_csv(folder / "keyhole_variable_amplitude.csv").groupby("history"):
        history = Load.from_history(_KEYHOLE_STRESS * _history(folder, name))
        cracked = tests.dropna(subset="blocks_to_first_reading_over_2p54mm")
        load = history.scaled(cracked["extreme_load_kN"].abs())
        lives, method = cracked["blocks_to_first_reading_over_2p54mm"], "local strain, measured constants"
        found = assess(sheet, _KEYHOLE, load)
        yield Series("keyhole, to 2.54 mm", found, lives, method, to_crack(load), 2.54e-3)
        broken = tests.query("ended_unbroken == 0")
        yield to_fracture(history, broken["extreme_load_kN"].abs(), broken["blocks_at_end"])
    for _, test in pd.read_csv(folder / "keyhole_constant_amplitude.csv").iterrows():
        cycle = Load.from_history([test["load_min_kN"], test["load_max_kN"]])
        yield to_fracture(cycle, [_KEYHOLE_STRESS], [test["reversals_to_fracture"] / 2])


def _en3b(folder: Path) -> Iterator[Series]:
    tests = pd.read_csv(folder / "en3b_notched_lives.csv").rename(columns=lambda name: name.split()[0])
    in_phase = tests[tests["phase"].fillna(0) == 0]
    for (form, radius, ratio), own in in_phase.groupby(["specimen_form", "root_radius", "stress_ratio"]):
        first = own.iloc[0]
        normal, shear = own["normal_amplitude"].to_numpy(), own["shear_amplitude"].to_numpy()
        notch = {"root_radius": 1e-3 * radius, "notch_depth": 1e-3 * first["notch_depth"]}
        if first["nominal_section"] == "net":
            data, kt, kt_shear = "En3B bars", first["Kt_axial"], first["Kt_torsion"]
            part = Part(shape="round", diameter=_BAR_DIAMETER, kt=kt, kt_shear=kt_shear, **notch)
        else:
            has_hole = "hole" in form
            net = 1 - notch["notch_depth"] * (2 if has_hole else 1) / _PLATE_WIDTH
            data, normal = "En3B plates", normal / net
            part = Part(
                "plate_hole" if has_hole else "plate", _PLATE_WIDTH, kt=first["Kt_axial"] * net, **notch
            )
        load = Load.constant(
            normal, ratio, shear_amplitude=shear, mean_shear=shear * (1 + ratio) / (1 - ratio)
        )
        by_textbook = textbook.von_mises(load_material(_EN3B), part, normal, shear, ratio)
        lives = own["life"]
        yield Series(data, assess(_EN3B, part, load), lives, "local strain", by_textbook)


def _nims(folder: Path) -> Iterator[Series]:
    for (loading, _), tests in nims_tests(folder).query("not survived").groupby(["loading", "steel"]):
        names = {"HV": "vickers_hardness"} | {key: key for key in ("yield_strength", "tensile_strength")}
        card, stress = _picked(tests.iloc[0], names), tests["stress_amplitude"].to_numpy()
        found = assess(
            card, Part("round", diameter=_SPECIMEN_DIAMETER, loading=loading), Load.constant(stress)
        )
        by_textbook = textbook.stress_life(card["tensile_strength"], stress, loading)
        yield Series(f"NIMS, {loading}", found, tests["cycles"], "S–N line from Rm", by_textbook)


def _conle(folder: Path) -> Iterator[Series]:
    """These tests have no data sheet, so they are predicted from their measured constants."""
    for name, tests in pd.read_csv(folder / "conle_10b20_variable_strain.csv").groupby("history"):
        card = _picked(tests.iloc[0], _CONSTANTS)
        strains = tests["strain_at_999"].iloc[0] * _history(folder, name)
        load = Load.from_history(stresses_from_strains(strains, *list(card.values())[:3])).scaled(
            np.ones(len(tests))
        )
        by_textbook = textbook.local_strain(load_material(card), load, 1.0)
        found = assess(card, Part(), load)
        yield Series(
            "Conle", found, tests["blocks_to_failure"], "local strain, measured constants", by_textbook, 1e-3
        )


def _defects(folder: Path) -> Iterator[Series]:
    merot, others = merot_lives(), feng(folder)
    for data, size, stress, ratio, lives in (
        ("Merot", merot["sqrt_area"], merot["stress_amplitude"], -1, merot["measured"]),
        ("Feng", 1e-6 * others["sqrt_area"], others["stress_amplitude"], 0.1, others["cycles"]),
    ):
        found = assess(MEROT_CARD, Part(sqrt_area=size), Load.constant(stress, ratio))
        by_textbook = textbook.barsom_from_defect(crack_depth(size), stress.to_numpy(), ratio)
        yield Series(data, found, lives, "Barsom's law", by_textbook)


def series(folder: Path) -> list[Series]:
    return [one for source in (_keyhole, _en3b, _nims, _conle, _defects) for one in source(folder)]


def _lives(every: list[Series], overload: Overload) -> pd.DataFrame:
    tables = [
        pd.DataFrame({"measured": np.asarray(one.measured, float), "life": one.life(overload)}).assign(
            data=one.data, method=one.method, textbook=one.by_textbook
        )
        for one in every
    ]
    return pd.concat(tables, ignore_index=True)


def _least(is_enough: Callable[[float], bool]) -> float:
    """Return the least factor, in steps of 0.01, that is enough."""
    return (100 + bisect_left(range(100, 228), True, key=lambda step: is_enough(step / 100))) / 100


def _middle(every: list[Series], overload_at: Callable[[float], Overload]) -> float:
    """Return the factor midway between the least that covers each set and the least that is too wide."""

    def by_set(factor: float) -> Any:
        lives = _lives(every, overload_at(factor))
        return (lives["measured"] / lives["life"]).groupby(lives["data"])

    covers = _least(lambda factor: by_set(factor).agg(lambda margins: (margins >= 1).mean()).min() >= SHARE)
    too_wide = _least(lambda factor: by_set(factor).median().max() > MARGIN)
    return round(max(covers, (covers + too_wide) / 2), 2)


def overload(every: list[Series]) -> Overload:
    """Return the bound's factors: that on nucleation from the smooth sets, then that on growth from all."""
    smooth = [one for one in every if one.found.part.kt is None and not one.found.part.has_defect]
    nucleation = _middle(smooth, lambda factor: Overload(factor, factor))
    return Overload(nucleation, _middle(every, lambda factor: Overload(nucleation, factor)))


def tables(folder: Path) -> dict[str, pd.DataFrame]:
    every = series(folder)
    factors = overload(every)
    lives = _lives(every, Overload()).assign(bound=_lives(every, factors)["life"])
    rows = []
    for data, own in lives.groupby("data", sort=False):
        finite = own[np.isfinite(own["life"]) & (own["life"] > 0)]
        rows.append(
            {
                "data": data,
                "tests": len(own),
                "error": rms_factor(finite["life"] / finite["measured"]),
                "median": (finite["life"] / finite["measured"]).median(),
                "missed": len(own) - len(finite),
                "textbook": own["method"].iloc[0],
                "textbook_error": rms_factor(finite["textbook"] / finite["measured"]),
                "above_bound": (own["measured"] >= own["bound"]).mean(),
                "margin": (own["measured"] / own["bound"]).median(),
                "on_nucleation": factors.nucleation,
                "on_growth": factors.growth,
            }
        )
    return {"part_errors": pd.DataFrame(rows), "part_parity": _binned(lives)}


def _binned(lives: pd.DataFrame) -> pd.DataFrame:
    """Count the tests in coarse cells of the parity plot, from which no measurement can be read back."""
    table = lives.rename(columns={"life": "part"}).melt(
        ["data", "measured"], ["part", "textbook"], "method", "predicted"
    )
    for name in ("measured", "predicted"):
        table[name] = np.round(_CELLS * np.log10(table[name])) / _CELLS
    counts = table.groupby(["data", "method", "measured", "predicted"], sort=False).size()
    return (
        counts.rename("tests").reset_index().sort_values(["method", "measured", "predicted"], kind="stable")
    )
