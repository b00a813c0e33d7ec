"""Bundled cards, published tables, measured values and samples. Each file names its source."""

from pathlib import Path
from typing import Any

__all__: list[str] = []

FOLDER = Path(__file__).parent


def lines(name: str) -> list[str]:
    """Return a bundled table's lines less its comments, for a reader that should not wait for pandas."""
    text = (FOLDER / f"{name}.csv").read_text("utf-8")
    return [line for line in text.splitlines() if not line.startswith("#")]


def table(name: str, as_printed: bool = False) -> Any:
    """Return a bundled table as a DataFrame; `as_printed` keeps its cells as text, with their digits."""
    import pandas as pd

    return pd.read_csv(
        FOLDER / f"{name}.csv", comment="#", dtype=str if as_printed else None, encoding="utf-8"
    )
