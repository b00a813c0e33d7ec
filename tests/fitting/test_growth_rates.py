"""Fits to measured growth rates, on synthetic data."""

import numpy as np
import pandas as pd

from fatigue_lib.studies import karzov


def test_rates_that_the_karzov_extension_cannot_follow_are_warned_of_on_the_card(warned):
    delta_k = np.geomspace(10, 50, 15)
    study = karzov.Study(data=pd.DataFrame({"delta_k": delta_k, "growth_rate": 1e-11 * delta_k**2.5}))
    assert warned(study, "trend with ΔK")
    assert "trend with ΔK" in study.card.to_toml()
