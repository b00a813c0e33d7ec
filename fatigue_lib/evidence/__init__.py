"""How far each route from a card to an answer lies from measurements, and the lower bounds that follow."""

from typing import TYPE_CHECKING

from fatigue_lib import data

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["bound_factors", "errors"]


def errors() -> "pd.DataFrame":
    """Return the measured errors, one row for each route and data set.

    A route is a model with the kind of input that it had. All data are second-hand; docs/validation.md names
    the sources and says how to repeat the calculation.

    Returns
    -------
    DataFrame
        `model`, `route`, `data`
            What was calculated, from what, and against which data set.
        `steels`, `points`
            How many steels and tests the row holds.
        `basis`
            "predicted", or "fitted" where the same tests set the model's constants.
        `low`, `median`, `high`
            The 5, 50 and 95 % points of predicted over measured. Above 1 is unsafe for a limit or a life,
            and below 1 for a growth rate.
        `missed`
            Failures called safe: an infinite life, no growth, or a limit above the measured one (in a step
            test, above the stress that broke the specimen). An infinite life or no growth counts only here.
        `baseline`, `baseline_error`
            The textbook method, and its rms error as a factor on the same points.
        `error`, `quantity`
            The route's own rms error as a factor, and "limit", "life" or "growth rate".

    >>> int(errors().query("route == 'bending, from hardness'")["steels"].max())
    360
    """
    return data.table("measured/errors")


def bound_factors() -> "pd.DataFrame":
    """Return each route's factors on stress and on life, and how its bound held on tests left out."""
    return data.table("measured/bounds")
