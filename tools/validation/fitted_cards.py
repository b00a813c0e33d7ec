"""How much nearer a card fitted to S–N tests comes than a data sheet, on NIMS tests left out of the fit.

Run it as `python -m tools.validation.fitted_cards`, with FATIGUE_LIB_EXTERNAL_DATA set.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fatigue_lib import Load, Material, Part, assess
from fatigue_lib.studies.stress_life import Study
from tools.validation.smooth import nims_tests

_DIAMETER = 8e-3  # m; the file gives none


def data_sheet(tests: pd.DataFrame) -> Material:
    first = tests.iloc[0]
    strengths = {key: float(first[key]) for key in ("yield_strength", "tensile_strength")}
    return Material(strengths | {"vickers_hardness": float(first["HV"]), "material_class": "steel"})


def fitted_card(tests: pd.DataFrame) -> Material:
    table = tests[["loading", "stress_ratio", "stress_amplitude", "cycles"]].assign(runout=tests["survived"])
    return Study(data_sheet(tests), table).card


def predicted(card: Material, tests: pd.DataFrame) -> pd.DataFrame:
    """Return the tests with the life and lower bound that `assess` gives their specimen."""
    specimen = Part(shape="round", diameter=_DIAMETER, loading=tests["loading"].iloc[0])
    life = assess(card, specimen, Load.constant(tests["stress_amplitude"].to_numpy(dtype=float))).life
    return tests.assign(life=life.value, lower=life.lower)


def _predictions(tests: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for (steel, loading), series in tests.groupby(["steel", "loading"]):
        yield predicted(data_sheet(series), series).assign(card="data sheet")
        for index in series.index:
            card = fitted_card(series.drop(index))
            yield predicted(card, series.loc[[index]]).assign(card="fitted to the other tests")
        others = tests[(tests["steel"] == steel) & (tests["loading"] != loading)]
        if len(others):
            yield predicted(fitted_card(others), series).assign(card="fitted under the other load")


def _errors(tests: pd.DataFrame) -> pd.Series:
    broken = tests[~tests["survived"]]
    errors = np.log(broken["life"] / broken["cycles"])
    return pd.Series(
        {
            "tests": len(tests),
            "failures": len(broken),
            "of them predicted to last for ever": np.isinf(errors).sum(),
            "rms factor on the others": np.exp(np.sqrt(np.mean(errors[np.isfinite(errors)] ** 2))),
            "failures within a factor of 2 [%]": 100 * np.mean(abs(errors) < np.log(2)),
            "outcomes right [%]": 100 * np.mean((tests["life"] >= 1e7) == tests["survived"]),
            "failures above the bound [%]": 100 * np.mean(broken["cycles"] >= broken["lower"]),
            "median life over its bound": np.median(broken["cycles"] / broken["lower"]),
        }
    )


if __name__ == "__main__":
    found = pd.concat(_predictions(nims_tests(Path(os.environ["FATIGUE_LIB_EXTERNAL_DATA"]))))
    for by in (["card"], ["card", "loading"]):
        print(
            found.groupby(by)[["survived", "cycles", "life", "lower"]].apply(_errors).round(2).T.to_string()
        )
