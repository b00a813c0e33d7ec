"""The lower bound of a limit or life: what 95 % of like tests should exceed, from the shipped table.

Each function lists the routes that a card and a load case pass through, and takes the most cautious.
"""

from dataclasses import dataclass, replace
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from fatigue_lib.errors import one_of
from fatigue_lib.evidence import routes
from fatigue_lib.evidence.routes import Origin, Route, row_of
from fatigue_lib.inputs.estimates import BASQUIN, COFFIN_MANSON, CURVE, ENERGY
from fatigue_lib.inputs.fit_record import fit_record
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics.growth import BS7910, Law, Limited
from fatigue_lib.papers import khazhinsky
from fatigue_lib.quantities import Array, Values

__all__ = ["Bound", "bounding_law", "growth_bound", "khazhinsky_bound", "mcevily_bound", "vergani_bound"]

HIGHEST_YIELD = 700.0  # MPa; BS 7910 gives its laws for steels up to about this yield strength
_YIELD_RATIO = 0.85  # yield over tensile strength of a steel near that end, for a card that gives no yield
_SAME_RATIO = 0.05  # stress ratios this close count as one
_TESTED_STEP = 0.5  # the widest step in R over which a fitted law was tested
_HIGHEST_RATIO = 0.7  # of the measured growth rates
_FITTED_LAWS = {"forman": "Forman", "paris": "Paris", "walker": "Walker", "karzov": "Karzov"}
_WITHOUT_GRADIENT = {"bending": "axial", "torsion_solid": "torsion_tube"}
_RANGES = {"stress": "a local stress", "strain": "a local strain", "nominal": "a nominal stress"}
_ORIGINS = {
    Origin.DATA_SHEET: "constants estimated from the hardness or strength",
    Origin.ANOTHER_HEAT: "constants from another heat of the steel",
    Origin.AXIAL_TESTS: "constants fitted to axial tests",
    Origin.THIS_RATIO: "constants fitted at this stress ratio",
    Origin.ANOTHER_RATIO: "constants fitted at another stress ratio",
}


class Bound(NamedTuple):
    """A limit's lower bound is limit × `stress`; a life's is `life` × the life at load / `stress`.

    Both factors are at most 1, and NaN where the route is untested. `sentence` says what they rest on.
    """

    stress: float
    life: float
    sentence: str


def khazhinsky_bound(card: Material, loading: str, stress_ratio: float) -> Bound:
    """Return the bound of an endurance limit.

    A stress gradient never weakens a part. So the bound in bending is at least the axial one, in MPa, and
    that of a solid bar in torsion at least the tube's.

    Parameters
    ----------
    card : Material
    loading : {"axial", "bending", "torsion_tube", "torsion_solid"}
    stress_ratio : float
        R, minimum over maximum load.
    """
    case = routes.LOADINGS[one_of("loading", loading, routes.LOADINGS)]
    is_torsion, has_mean = loading in ("torsion_tube", "torsion_solid"), stress_ratio != -1
    origin, errors = _limit_origin(card), {}
    if "microplastic_ratio" in card.fitted:
        errors[Route("Khazhinsky", "another load", Origin.TWO_LIMITS)] = "a fit that is used at another load"
    else:
        if loading != "axial":
            words = "torsion" if is_torsion else "bending"
            errors[Route("Khazhinsky", case, origin)] = f"the model in {words}"
        if has_mean:
            errors[Route("Khazhinsky", "mean stress", origin)] = "the model under a mean stress"
    if is_torsion and not card.is_ferritic:
        errors[routes.AUSTENITIC_TORSION] = "the model in torsion, which is large for austenitic steel"
    borrowed = (has_mean and loading != "axial") or not (card.is_ferritic or is_torsion)
    bound = _worst(card, errors | _limit_error(card), borrowed)

    if loading in _WITHOUT_GRADIENT and card.resolve("axial_fatigue_limit"):
        uniform = khazhinsky_bound(card, _WITHOUT_GRADIENT[loading], stress_ratio)
        if bound.stress < uniform.stress:
            floor = uniform.stress / _least_gain(card, loading, stress_ratio)
            if bound.stress < floor:
                reason = "It takes almost no credit for the stress gradient, whose gain is uncertain."
                return Bound(floor, 1.0, f"{uniform.sentence} {reason}")
    return bound


def _least_gain(card: Material, loading: str, stress_ratio: float) -> float:
    """Return the limit with a gradient over that without, in the section that gains least."""
    model = khazhinsky.Model.from_material(card)
    model = replace(model, bending_factor=min(khazhinsky.BENDING_FACTORS.values()))
    cap = static_amplitude(card.value("tensile_strength"), loading, stress_ratio)
    with_gradient, without = (
        np.fmin(model.endurance_limit(load, stress_ratio), cap)
        for load in (loading, _WITHOUT_GRADIENT[loading])
    )
    return float(with_gradient / without)


def static_amplitude(tensile_strength: float, loading: str, stress_ratio: float) -> float:
    """Return the amplitude at which a cycle's von Mises stress peaks at the tensile strength."""
    mises = np.sqrt(3) if loading in ("torsion_tube", "torsion_solid") else 1
    return tensile_strength / mises * (1 - stress_ratio) / (2 * max(1, abs(stress_ratio)))


def mcevily_bound(
    card: Material, biaxiality: float = 0, stress_ratio: float = -1, has_defect: bool = True
) -> Bound:
    """Return the bound of the fatigue limit and of the life with a defect.

    Parameters
    ----------
    card : Material
    biaxiality : float
        σ2/σ1: 0 in tension, −1 in torsion.
    stress_ratio : float
        R, minimum over maximum load.
    has_defect : bool
        False for the smooth limit alone.
    """
    origin, has_mean = _limit_origin(card), stress_ratio != -1
    # Below some size a defect is harmless, and the smooth limit with its own errors governs.
    errors = _limit_error(card)
    if biaxiality != 0:
        errors[Route("McEvily", "smooth limit, biaxial", origin)] = "the smooth limit under biaxial stress"
    if has_mean:
        errors[Route("McEvily", "smooth limit, mean stress", origin)] = "the smooth limit under a mean stress"
    if has_defect:
        errors[routes.DEFECT_LIMIT] = "the model's fatigue limit with a defect"
    if has_defect and has_mean:
        errors[routes.DEFECT_WITH_MEAN] = "the model for a defect under a mean stress"
    is_pulsating_tension = biaxiality == 0 and abs(stress_ratio - 0.1) <= _SAME_RATIO
    is_tested = is_pulsating_tension or (biaxiality <= 0 and not has_mean)
    bound = _worst(card, errors, borrowed=not is_tested)
    if isnan(bound.stress) or not has_defect:
        return bound
    lives = row_of(routes.DEFECT_LIFE)
    sentence = f"{bound.sentence} That of a life also allows for the error in {lives.tests}."
    return Bound(bound.stress, lives.life, sentence)


def growth_bound(card: Material, law: str, stress_ratio: float, geometry: str = "") -> Bound:
    """Return the bound of a crack growth life. Its factors apply to the life by `bounding_law`.

    Parameters
    ----------
    card : Material
    law : {"forman", "paris", "walker", "bs7910", "bs7910_upper", "mcevily", "karzov"}
    stress_ratio : float
        R, minimum over maximum load.
    geometry : str, optional
        The geometry's name. Gasiak's "bar" has a K of its own, so a law does not move to or from it.
    """
    one_of("law", law, [*_FITTED_LAWS, *routes.FIXED_LAWS])
    outside = not 0 <= stress_ratio <= _HIGHEST_RATIO
    if law == "mcevily":
        return _worst(card, {routes.FIXED_LAWS[law]: "McEvily's law for a long crack"}, outside)
    if law in routes.FIXED_LAWS:
        return _code_bound(card, routes.FIXED_LAWS[law], outside)
    if law == "karzov" and "element_size" not in card.fitted:
        return _unfitted_karzov_bound(card, outside)

    def fitted(origin: Origin) -> dict[Route, str]:
        return {Route(_FITTED_LAWS[law], origin=origin): f"a growth law with {_ORIGINS[origin]}"}

    record = None
    if law == "karzov":
        record = fit_record(card, "karzov")
    elif f"{law}_coefficient" in card.fitted:
        record = fit_record(card, "gasiak")
    if record and geometry and record.geometry and (geometry == "bar") != (record.geometry == "bar"):
        return _untested("the law moves between Gasiak's bar and another geometry")
    if not record or "stress_ratio" not in record.spans:
        # Nothing says at which R, or on which heat, the constants were found.
        between_steels = {routes.FIXED_LAWS["bs7910"]: "one growth law for many steels"}
        bound = _worst(card, fitted(Origin.ANOTHER_RATIO) | between_steels, borrowed=True)
        return bound if isnan(bound.stress) else Bound(1.0, _on_life(bound), bound.sentence)

    low, high = record.spans["stress_ratio"]
    if low - _SAME_RATIO <= stress_ratio <= high + _SAME_RATIO:
        return _worst(card, fitted(Origin.THIS_RATIO), outside)
    counts_compression = high < 0 and law in ("paris", "forman")
    if stress_ratio > high + _TESTED_STEP + _SAME_RATIO or (stress_ratio > high and counts_compression):
        return _untested(f"the law was fitted at R = {high:g}, too far below this one")
    return _worst(card, fitted(Origin.ANOTHER_RATIO), outside)


def _code_bound(card: Material, route: Route, outside: bool) -> Bound:
    if card.is_steel and not card.is_ferritic:
        return _untested("BS 7910's law is for ferritic steel")
    if card.is_steel and _is_too_strong(card):
        return _untested(f"BS 7910's law is for a yield strength up to about {HIGHEST_YIELD:.0f} MPa")
    return _worst(card, {route: "BS 7910's curve for a fully open crack, which it takes at every R"}, outside)


def _unfitted_karzov_bound(card: Material, outside: bool) -> Bound:
    if card.is_steel and _is_too_strong(card):
        return _untested(
            f"above a yield strength of {HIGHEST_YIELD:.0f} MPa, Karzov's rate gives no growth for many "
            "cracks that do grow, unless it is fitted to measured rates"
        )
    # Only one measured steel has cyclic constants, so they earn no narrower bound than a data sheet.
    origins = (Origin.DATA_SHEET, Origin.CYCLIC_CONSTANTS)
    errors = {
        Route("Karzov", origin=origin): "Karzov's rate without a fit to measured rates" for origin in origins
    }
    return _worst(card, errors, outside)


def _is_too_strong(card: Material) -> bool:
    return card.get("yield_strength", _YIELD_RATIO * card.value("tensile_strength")) > HIGHEST_YIELD


@dataclass(frozen=True, eq=False)
class _OpenCrack(BS7910):
    def __call__(self, delta_k: Values, stress_ratio: Values = 0.0) -> Array:
        return super().__call__(delta_k, np.maximum(stress_ratio, 0.5))


def bounding_law(law: Law) -> Law:
    """Return the law whose life the factors of `growth_bound` apply to.

    That is the law itself, but for BS 7910's. Its rate steps up at R = 0.5, several hundred times near the
    threshold, and no steel's does. So its bound takes the curve of R ≥ 0.5 at every R.

    Parameters
    ----------
    law : callable
        `law(delta_k, stress_ratio)` in m/cycle. A threshold and a toughness are kept.

    >>> bool(bounding_law(BS7910())(3, 0.1) == BS7910()(3, 0.5))
    True
    """
    if isinstance(law, Limited):
        return replace(law, law=bounding_law(law.law))
    if isinstance(law, BS7910):
        return _OpenCrack(law.upper, law.fracture_toughness)
    return law


def vergani_bound(card: Material, given: str, biaxiality: float = 0) -> Bound:
    """Return the bound of the life to a first crack.

    Parameters
    ----------
    card : Material
    given : {"stress", "strain", "nominal"}
        The range that the life was calculated from, and that `Bound.stress` divides.
    biaxiality : float
        σ2/σ1: 0 in tension, −1 in torsion.
    """
    life = f"a life from {_RANGES[one_of('load', given, _RANGES)]}"
    has_life_curve = _gives(card, *ENERGY) or _gives(card, *BASQUIN, *COFFIN_MANSON)
    if not (_gives(card, *CURVE) and has_life_curve):
        origin = Origin.DATA_SHEET
    elif "energy_coefficient" in card.fitted and fit_record(card, "vergani"):
        origin = Origin.AXIAL_TESTS
    else:
        origin = Origin.ANOTHER_HEAT
    errors = {Route("Vergani", given, origin): f"{life} with {_ORIGINS[origin]}"}
    if given == "nominal":
        errors[routes.NOTCHED] = "a life at a notch"
    if biaxiality != 0:
        errors[Route("Vergani", f"{given} with shear", Origin.AXIAL_TESTS)] = f"{life} with shear"
    if biaxiality != 0 and given == "strain":  # only strain-controlled tests have torsion on many steels
        errors[Route("Vergani", "strain with shear", Origin.DATA_SHEET)] = f"{life} with shear"
    borrowed = biaxiality > 0 or (given == "nominal" and origin != Origin.DATA_SHEET)
    return _worst(card, errors, borrowed)


def _worst(card: Material, errors: dict[Route, str], borrowed: bool) -> Bound:
    """Return the bound of the most cautious route. `errors` has the words for what errs in each."""
    if not card.is_steel:
        return _untested("the measured errors are those of steels")
    route = min(errors, key=lambda route: _on_life(row_of(route)))
    row = row_of(route)
    opening = "is borrowed, as no test matches this case. It takes" if borrowed else "rests on"
    sentence = f"The lower bound {opening} the error of {errors[route]}, measured in {row.tests}."
    return Bound(row.stress, row.life, sentence)


def _on_life(factors: Bound | routes.Row) -> float:
    """Return both factors as one on life, as under Paris's law with m = 3."""
    return factors.stress**3 * factors.life


def _untested(reason: str) -> Bound:
    return Bound(nan, nan, f"The error is untested, so there is no lower bound: {reason}.")


def _gives(card: Material, *keys: str) -> bool:
    return all(key in card for key in keys)


def _limit_origin(card: Material) -> Origin:
    return Origin.MEASURED_LIMIT if "axial_fatigue_limit" in card else Origin.DATA_SHEET


def _limit_error(card: Material) -> dict[Route, str]:
    """Return the error of σ₋₁ itself, which every smooth limit inherits."""
    if "axial_fatigue_limit" in card:
        return {routes.MEASURED_LIMIT: "taking one heat's fatigue limit for another's"}
    return {routes.ESTIMATED_LIMIT: "estimating the fatigue limit from the hardness or strength"}
