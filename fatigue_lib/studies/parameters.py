"""A notebook's parameters, as papermill and a command line pass them on."""

import json
from collections.abc import Mapping
from os import PathLike
from typing import Any, NoReturn, TypeAlias

import pandas as pd

from fatigue_lib.display import engineering
from fatigue_lib.errors import InputError, one_of
from fatigue_lib.inputs.tables import OPTIONS
from fatigue_lib.inputs.units import parse

__all__: list[str] = []

Number: TypeAlias = float | str | None  # bare in library units, or text with its own unit
DataLike: TypeAlias = str | PathLike[str] | pd.DataFrame | None
Options: TypeAlias = Mapping[str, Any] | str | None


def is_unset(value: object) -> bool:
    """Tell whether a parameter is None, in any of the forms in which papermill passes that on."""
    return value is None or (isinstance(value, str) and value.strip().casefold() in ("", "none", "null"))


def table_source(name: str, value: Any) -> Any:
    """Return a parameter that names a table, or None if it is unset."""
    if not (value is None or isinstance(value, str | PathLike | pd.DataFrame)):
        raise InputError(f"{name} = {value!r:.60} must be the path of a table, a DataFrame or None")
    return None if is_unset(value) else value


def reading_options(options: Any, name: str = "data_options") -> dict[str, Any]:
    if is_unset(options):
        return {}
    try:
        options = json.loads(options) if isinstance(options, str) else options
    except ValueError:
        options = None
    if not isinstance(options, Mapping):
        raise InputError(f'{name} must be a mapping such as {{"units": {{"crack_length": "mm"}}}}')
    return {one_of("data option", key, OPTIONS): value for key, value in options.items()}


def flag(name: str, value: object) -> bool:
    """Return a yes-or-no parameter, which a command line may pass as text."""
    word = "no" if is_unset(value) else str(value).strip().casefold()
    if word not in ("yes", "true", "1", "no", "false", "0"):
        raise InputError(f"{name} = {value!r:.60} must be True or False")
    return word in ("yes", "true", "1")


class Case(dict[str, Any]):
    """A load case while it is put together: its values in library units, and where each comes from."""

    def __init__(self) -> None:
        super().__init__()
        self.origins: dict[str, str] = {}  # of the values that no parameter set
        self.unused: set[str] = set()  # values that the answer does not depend on

    def parse(self, **parameters: object) -> None:
        """Take parameters as numbers, leaving out those that are unset."""
        self.update({name: parse(name, value) for name, value in parameters.items() if not is_unset(value)})

    def default(self, origin: str, **values: float) -> list[str]:
        """Fill in those of `values` that are still unset, and return their names."""
        unset = [name for name in values if name not in self]
        for name in unset:
            self[name], self.origins[name] = values[name], origin
        return unset

    def demand(self, *names: str, reason: str = "this notebook") -> None:
        if missing := [name for name in names if name not in self]:
            raise InputError(f"{reason} needs a value for {', '.join(missing)}")

    def worded(self, name: str) -> str:
        value = self[name]
        return value.replace("_", " ") if isinstance(value, str) else engineering(name, value)


class FixedCase(dict[str, Any]):
    """The load case of a finished study. Changing it would put a new load over the old numbers."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError("a study's load case cannot be changed; study.varied(name=value) gives a new study")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FixedCase, (dict(self),)
