"""The error that bad input raises, and the wording that its messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

__all__ = ["InputError"]


class InputError(ValueError):
    """An argument, card, table or parameter is wrong; the message names it and the cause."""


class MissingKeysError(InputError):
    """A card is sound but lacks what one model needs."""


def unknown(what: str, name: object, choices: Iterable[str]) -> InputError:
    """Return the error for a name outside `choices`, offering the nearest one.

    >>> str(unknown("loading", "bendng", ["axial", "bending"]))
    "unknown loading 'bendng'; did you mean 'bending'?"
    """
    folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.5)
    fix = f"did you mean {folded[near[0]]!r}?" if near else f"choose from {', '.join(folded.values())}"
    return InputError(f"unknown {what} {name!r}; {fix}")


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
