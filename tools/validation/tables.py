"""All trials, and the shipped tables that they give."""

from pathlib import Path

import pandas as pd

from tools.validation import defects, energy, growth, smooth
from tools.validation.summary import Trial, bound_table, error_table


def trials(folder: Path) -> list[Trial]:
    """Return the trials by model, in the order in which the models first come, and then by route."""
    found = [trial for source in (smooth, defects, growth, energy) for trial in source.trials(folder)]
    models = list(dict.fromkeys(trial.route.model for trial in found))
    return sorted(found, key=lambda trial: (models.index(trial.route.model), trial.route.name))


def tables(found: list[Trial]) -> dict[str, pd.DataFrame]:
    neighbours = smooth.NEIGHBOURS | defects.NEIGHBOURS | energy.NEIGHBOURS
    return {"errors": error_table(found), "bounds": bound_table(found, neighbours)}
