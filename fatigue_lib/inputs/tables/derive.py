"""Step 4, convert: from the quantities that labs record to those that the models take."""

import re
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.convert import check_range
from fatigue_lib.inputs.tables.kinds import AREAS, FORCES, KINDS, LOADS, MEANS
from fatigue_lib.inputs.tables.loads import as_stress
from fatigue_lib.inputs.tables.numbers import Cells
from fatigue_lib.inputs.tables.record import Options, Record, optional_fault
from fatigue_lib.quantities import Array

__all__: list[str] = []

Give: TypeAlias = Callable[[str, Array, str], None]  # a column, its values and where they come from

_AGREEMENT = 0.03  # of a cycle's largest magnitude: columns are rounded, and measured peaks miss the set ones
_SIZES: dict[str, tuple[Callable[[Array], Array], str]] = {
    "area": (np.sqrt, "the root of area"),
    "diameter": (lambda diameter: np.sqrt(np.pi) / 2 * diameter, "that of a circle of this diameter"),
    "volume": (
        lambda volume: np.sqrt(np.pi) * np.cbrt(3 * volume / (4 * np.pi)),
        "that of a sphere of this volume; a flat pore is worse",
    ),
}


def derive(values: dict[str, Cells], rows: Cells, kind: str, options: Options, record: Record) -> None:
    """Add the kind's own columns to `values`, where the file gives them in another form."""

    def give(column: str, numbers: Array, origin: str) -> None:
        check_range(column, numbers, rows, origin, kind)
        values[column] = numbers
        note = f"The column {column} is {origin}."
        record.notes.append(re.sub(r"stress(?=_range|_amp)|(?<=_)stress", record.quantity, note))

    stress = KINDS[kind].stress
    if kind in LOADS:
        as_stress(values, kind, options, record)
    else:
        _forces(values, stress, options, record, give)
    if set(AREAS) & set(values):
        projections = [values.pop(name) for name in ("area", *AREAS) if name in values]
        give("area", np.max(projections, axis=0), "the largest of the projected areas")
    if "defect_distance" in values:
        values["defect_distance"] = np.maximum(values["defect_distance"], 0)
    for column, (formula, origin) in _SIZES.items():
        if column in values:
            if "sqrt_area" in values:
                raise InputError(f"{column} and another column both give the defect's size; choose one")
            give("sqrt_area", formula(values[column]), origin)
    if kind == "growth_rates":
        _intensities(values, give)
    if kind == "strain_life":
        _strains(values, rows, give)
    if kind == "stress_life" and "shear_amplitude" in values:
        _torsion(values, rows)
    cycle = set(values) & {stress, "stress_range", "max_stress", "stress_ratio", *MEANS}
    awaits_ratio = kind == "stress_life" and cycle == {"max_stress"} and "stress_ratio" in options.optional
    if stress.endswith("amplitude") and not awaits_ratio:
        with np.errstate(all="ignore"):
            _stress_cycle(values, rows, kind, give)


def _forces(values: dict[str, Cells], stress: str, options: Options, record: Record, give: Give) -> None:
    forces = {force: name for force, name in {"force": stress, **FORCES}.items() if force in values}
    if options.scale:
        raise InputError("a scale is for a history or a spectrum only")
    if not (forces and stress):
        if options.section:
            record.warn("The section is not used: no force is read.")
        return
    if not options.section or options.section.unit != "m²":
        raise InputError('the file gives a force, not a stress; state its section with --section "AREA mm2"')
    if (values.get("loading", np.array("axial")) != "axial").any():
        raise InputError("a force over the section is the stress of an axial test only; give stresses")
    area = 1e6 * options.section.size
    for force, name in forces.items():
        give(name, values[force] / area, f"{force} over a section of {area:.6g} mm²")


def _torsion(values: dict[str, Cells], rows: Cells) -> None:
    """An S–N test has one stress, which in torsion is the shear."""
    shear = values["shear_amplitude"]
    normal = values.get("stress_amplitude", values.get("stress_range", values.get("max_stress", 0 * shear)))
    for at in np.flatnonzero((shear > 0) & (normal != 0))[:1]:
        raise InputError(f"row {rows[at]} has both a normal and a shear stress; an S–N curve has one")
    if shear.any():
        values["stress_amplitude"] = values.get("stress_amplitude", 0) + shear
        values.setdefault("loading", np.where(shear > 0, "torsion", "axial").astype(object))


def _intensities(values: dict[str, Cells], give: Give) -> None:
    if "delta_k" not in values:
        if "k_min" in values:
            give("delta_k", values["k_max"] - values["k_min"], "k_max − k_min")
        elif "stress_ratio" in values:
            give("delta_k", values["k_max"] * (1 - values["stress_ratio"]), "k_max · (1 − stress_ratio)")
        else:
            raise InputError("k_max gives no delta_k without stress_ratio or k_min; add one of them")
    if "stress_ratio" not in values and {"k_max", "k_min"} & set(values):
        peak = values["k_max"] if "k_max" in values else values["k_min"] + values["delta_k"]
        with np.errstate(all="ignore"):
            give("stress_ratio", 1 - values["delta_k"] / peak, "1 − delta_k / k_max")


def _amplitudes(values: dict[str, Cells], column: str, quantity: str) -> list[tuple[Array, str]]:
    """Return each amplitude that the columns give, and where it comes from."""
    formulas = {
        (column,): lambda amplitude: amplitude,
        (f"{quantity}_range",): lambda span: span / 2,
        (f"max_{quantity}", f"min_{quantity}"): lambda high, low: (high - low) / 2,
        (f"max_{quantity}", f"mean_{quantity}"): lambda high, mean: high - mean,
        (f"max_{quantity}", f"{quantity}_ratio"): lambda high, ratio: high * (1 - ratio) / 2,
    }
    return _ways(formulas, values)


def _strains(values: dict[str, Cells], rows: Cells, give: Give) -> None:
    for name in ("strain", "plastic_strain"):
        if ways := _amplitudes(values, f"{name}_amplitude", name):
            _agree(ways, ways[0][0], rows, f"{name} amplitude")
            if f"{name}_amplitude" not in values:
                give(f"{name}_amplitude", ways[0][0], _half_of(ways[0][1]))
    if not {"strain_amplitude", "plastic_strain_amplitude"} & set(values):
        raise InputError("max_strain gives no amplitude without min_strain; name that with --column")


def _half_of(origin: str) -> str:
    return f"half of {origin}" if origin.endswith("_range") else f"found from {origin}"


def _agree(ways: list[tuple[Array, str]], scale: Array | float, rows: Cells, what: str) -> None:
    for other, origin in ways[1:]:
        for at in np.flatnonzero(~(np.abs(other - ways[0][0]) <= _AGREEMENT * scale))[:1]:
            both = f"{ways[0][0][at]:.4g} by {ways[0][1]}, but {other[at]:.4g} by {origin}"
            raise optional_fault(origin.split()[0], f"row {rows[at]}: the {what} is {both}; correct it")


def _stress_cycle(values: dict[str, Cells], rows: Cells, kind: str, give: Give) -> None:
    """Find the amplitude and the mean from any two of amplitude, range, maximum, minimum, mean and R."""
    name = KINDS[kind].stress
    amplitudes = _amplitudes(values, name, "stress")
    if not amplitudes:
        if "max_stress" in values:
            raise InputError(
                "max_stress gives no amplitude without stress_ratio, min_stress or mean_stress; add one, "
                f"or if the load is fully reversed name the maximum with --column {name} HEADING"
            )
        if "min_stress" in values or "mean_stress" in values:
            raise InputError(f"the file gives a stress but no {name}; name it with --column {name} HEADING")
        return
    amplitude, origin = amplitudes[0]
    formulas = {
        ("mean_stress",): lambda mean: mean,
        ("max_stress", "min_stress"): lambda high, low: (high + low) / 2,
        ("max_stress",): lambda high: high - amplitude,
        ("min_stress",): lambda low: low + amplitude,
    }
    means, by_ratio = _ways(formulas, values), origin == "max_stress and stress_ratio"
    # Beside measured stresses, the R of a strain-controlled test is that of its strains.
    if "stress_ratio" in values and not (means and kind == "strain_life"):
        means.append((amplitude * (2 / (1 - values["stress_ratio"]) - 1), "stress_ratio"))
    if kind == "strain_life" and not by_ratio:
        amplitudes = [way for way in amplitudes if "ratio" not in way[1]]
    mean, of_mean = means[0] if means else (0 * amplitude, "")
    scale = np.abs(amplitude) + np.abs(mean)
    _agree(amplitudes, scale, rows, "stress amplitude")
    _agree(means, scale, rows, "mean stress")
    if kind == "spectrum":
        if "stress_range" not in values:
            give("stress_range", 2 * amplitude, f"twice {name}" if origin == name else f"found from {origin}")
        if means and "mean_stress" not in values:
            give("mean_stress", mean, f"found from {of_mean}")
        return
    if name not in values:
        give(name, amplitude, _half_of(origin))
    if means and means[-1][1] != "stress_ratio" and not by_ratio:
        for at in np.flatnonzero((mean + amplitude <= 0) & (scale > 0))[:1]:
            raise InputError(f"row {rows[at]}: the cycle never reaches tension, so it has no R below 1")
        ratio = np.where(scale > 0, (mean - amplitude) / (mean + amplitude), -1.0)
        give("stress_ratio", ratio, f"found from {of_mean}")


def _ways(formulas: dict, values: dict[str, Cells]) -> list[tuple[Array, str]]:
    return [
        (formula(*(values[key] for key in keys)), " and ".join(keys))
        for keys, formula in formulas.items()
        if all(key in values for key in keys)
    ]
