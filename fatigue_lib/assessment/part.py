"""One life for a part, from the first cycle to fracture, with its lower bound."""

from functools import cached_property

import numpy as np

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.chain import FIRST_CRACK
from fatigue_lib.assessment.description import Part
from fatigue_lib.assessment.part_cautions import cautions_of
from fatigue_lib.assessment.part_life import PartLife
from fatigue_lib.assessment.site import layer_share
from fatigue_lib.assessment.steel import STEEL_KEYS, PartCard
from fatigue_lib.errors import InputError
from fatigue_lib.inputs.cards import MaterialLike, load_material
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.numerics.arrays import checked
from fatigue_lib.quantities import Values, require

__all__ = ["Assessment", "Part", "assess"]

OPEN_END = 5e-3  # m; where the life ends if no shape and no `a_final` say so


def assess(
    material: MaterialLike,
    part: Part,
    load: Load,
    *,
    required_life: Values = None,
    crack_size: Values = FIRST_CRACK,
    a_final: Values = None,
) -> "Assessment":
    """Return the life of a steel part under a load. Arrays in the part and the load broadcast.

    Parameters
    ----------
    material : Material, str, Path or mapping
        A steel's card. A tensile strength and a yield strength are enough.
    part : Part
    load : Load
        The nominal stress on the net section, in MPa.
    required_life : array_like, optional
        In the load's unit, cycles or repeats. None is for ever.
    crack_size : array_like
        The depth of the crack that counts as the first, in m.
    a_final : array_like, optional
        A depth at which the life ends at the latest, in m. Without a shape it is 5 mm.

    Returns
    -------
    Assessment
        Each of its results is worked out when it is first asked for.

    Examples
    --------
    >>> shaft = Part(shape="round", diameter=0.04, loading="bending", kt=1.9, root_radius=2e-3)
    >>> assess("SCM435", shaft, Load.constant([150, 400]), required_life=1e6).verdict.tolist()
    ['accept', 'reject']
    """
    if not (isinstance(part, Part) and isinstance(load, Load)):
        raise InputError("assess takes a card, a Part and a Load: assess(card, Part(), Load.constant(200))")
    given = load_material(material)
    if a_final is None and part.shape is None:
        a_final = OPEN_END
    last = np.inf if a_final is None else checked(part, np.zeros(load.shape), a_final=a_final)[0]
    required = np.inf if required_life is None else required_life
    required, first = checked(part, np.zeros(load.shape), last, required_life=required, crack_size=crack_size)
    missing = frozenset(key for key in STEEL_KEYS if not given.resolve(key))
    found = Assessment(PartCard.of(given), part, load, required, first, last, missing)
    _check(found)
    return found


def _check(found: PartLife) -> None:
    """Refuse a part that contradicts its steel, its load or the end of its life."""
    part, (steel, site, _) = found.part, found.near
    end = np.minimum(found.a_final, part.section.room)
    too_deep = "is {:.3g} m deep, and the life would end at {:.3g} m; raise a_final, or check the section"
    require(site.defect < end, f"the defect {too_deep}", site.defect, end)
    require(found.crack_size <= np.maximum(end, FIRST_CRACK), f"crack_size {too_deep}", found.crack_size, end)
    if part.residual_stress is not None:
        too_high = "residual_stress = {:g} MPa exceeds the tensile strength of {:.0f} MPa"
        require(abs(part.residual_stress) <= steel.strength, too_high, part.residual_stress, steel.strength)
    if part.residual_depth is not None:
        is_balanced = (site.residual >= 0) | (layer_share(part, site.layer) <= 0.5)
        unbalanced = "a compressive layer {:g} m deep takes most of the section, so nothing could balance it"
        require(is_balanced, unbalanced, site.layer)


class Assessment(PartLife):
    """What `assess` finds. Lives are in the load's unit, and each `Estimate` has a `value` and a `lower`."""

    @cached_property
    def cautions(self) -> list[Caution]:
        """What to know beside the numbers; those that can change the decision come first."""
        return sorted(cautions_of(self), key=lambda caution: not caution.decisive)

    def __repr__(self) -> str:
        value, lower, unit = np.min(self.life.value), np.min(self.life.lower), self.load.unit
        return f"<Assessment of {self.card.name}: shortest life {value:.2g} {unit}, lower bound {lower:.2g}>"
