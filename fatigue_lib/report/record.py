"""What run.json and `predict --json` say of a study."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from fatigue_lib.studies.base import BaseStudy

__all__: list[str] = []

RECORD = "run.json"
# The runner names a folder here. A Report then saves into it, with the record of its study.
STAGING = "FATIGUE_LIB_STAGING"


def record_of(study: BaseStudy) -> dict[str, Any]:
    answer = study.answer()
    record = {
        "material": answer.material,
        "constants": {
            key: {"value": float(value), "origin": origin} for key, (value, origin) in study.constants.items()
        },
        "case": study.case,
        "results": study.results,
        "warnings": answer.warnings,
        "answer": {
            name: part for name, part in answer._asdict().items() if name not in ("material", "warnings")
        },
        "extensions": sorted(study.extensions),
    }
    return _plain(record)


def to_json(record: object) -> bytes:
    return (json.dumps(_plain(record), indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode("utf-8")


def _plain(value: Any) -> Any:
    """Return what JSON can hold. An infinite or missing number becomes the text "inf" or "nan"."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    if isinstance(value, float):
        return value if np.isfinite(value) else str(value)
    return value if value is None or isinstance(value, str | int) else getattr(value, "__name__", str(value))
