import pandas as pd
import pytest


@pytest.fixture
def table(write):
    return lambda columns: write(pd.DataFrame(columns).to_csv(index=False))


@pytest.fixture
def mild():
    return {
        "material_class": "steel",
        "yield_strength": 355,
        "tensile_strength": 510,
        "fracture_toughness": 90,
    }


@pytest.fixture
def strong():
    return {"material_class": "steel", "yield_strength": 900, "tensile_strength": 1000}
