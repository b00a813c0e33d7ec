"""The error that bad input raises, and the wording that its messages share."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher

__all__ = ["InputError"]


class InputError(ValueError):
    """An argument, card, table or parameter is wrong; the message names it and the cause."""

    def _render_traceback_(self) -> list[str]:
        """Make Jupyter show the message alone, as the fault is in the input and not in the code."""
        return [f"InputError: {self}"]


class MissingKeysError(InputError):
    """A card is sound but lacks what one model needs."""


def unknown(what: str, name: object, choices: Iterable[str], advice: str = "") -> InputError:
    """Return the error for a name outside `choices`, offering the one that it misspells.

    Where it misspells none, `advice` takes the place of the whole list.

    >>> str(unknown("loading", "bendng", ["axial", "bending"]))
    "unknown loading 'bendng'; did you mean 'bending'?"
    """
    choices = list(dict.fromkeys(choices))
    typed = _words(name)
    if what == "parameter" and "phase" in typed:
        return InputError(f"there is no parameter {name!r}: every model here is for loads that are in phase")
    slips = [choice for choice in choices if _is_slip(typed, _words(choice))]
    if slips:
        nearest = max(slips, key=lambda choice: _likeness(" ".join(typed), " ".join(_words(choice))))
        return InputError(f"unknown {what} {name!r}; did you mean {nearest!r}?")
    advice = advice or f"choose from {', '.join(choices)}"
    return InputError(f"unknown {what} {name!r}; {advice}")


def _words(name: object) -> list[str]:
    return re.findall(r"[^\W_]+", str(name).casefold())


def _likeness(first: str, second: str) -> float:
    return SequenceMatcher(None, first, second).ratio()


def _is_slip(typed: list[str], known: list[str]) -> bool:
    """Tell whether two names differ in spelling or order alone. Another word would be another quantity."""
    if "".join(typed) == "".join(known) or sorted(typed) == sorted(known):
        return True
    return len(typed) == len(known) and all(
        sorted(word) == sorted(other) or (_likeness(word, other) >= 0.8 and (word + other).isalpha())
        for word, other in zip(typed, known, strict=True)
    )


def one_of(what: str, name: object, choices: Iterable[str]) -> str:
    """Return `name` if it is among `choices`."""
    choices = list(choices)
    if not isinstance(name, str) or name not in choices:
        raise unknown(what, name, choices)
    return name


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put a file, row or key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None
