"""Each number or statement that a paper prints, beside the recomputed one, with a verdict."""

from functools import cache
from importlib import import_module
from typing import Any

import pandas as pd

from fatigue_lib import data, papers
from fatigue_lib.claims.verdicts import KINDS, RESULT, VERDICTS, Claim
from fatigue_lib.errors import one_of

__all__ = ["claims_table"]


@cache
def _claims(paper: str) -> list[Claim]:
    return import_module(f"fatigue_lib.claims.{paper}").claims()


def claims_table(paper: str, **constants: Any) -> pd.DataFrame:
    """Return what one paper prints, beside what we compute.

    Parameters
    ----------
    paper : {"khazhinsky", "mcevily", "gasiak", "karzov", "vergani"}
    **constants
        Your own in place of the paper's: its `model`, McEvily's `models` by steel, or Gasiak's `specimen`.

    Returns
    -------
    DataFrame
        The columns are paper, claim, printed, computed, verdict, note and kind.
    """
    module = import_module(f"fatigue_lib.claims.{one_of('paper', paper, papers.__all__)}")
    table = pd.DataFrame(module.claims(**constants) if constants else _claims(paper))
    table.insert(0, "paper", paper)
    return table


def changed_verdicts(paper: str) -> list[str]:
    """Return a line for each claim that is new, gone or judged otherwise than it is pinned."""
    before = dict(data.table("verdicts").query("paper == @paper")[["claim", "verdict"]].to_numpy())
    now = {claim.claim: claim.verdict for claim in _claims(paper)}
    return [
        f"{paper}: {claim}: pinned as {before.get(claim, 'absent')}, now {now.get(claim, 'absent')}"
        for claim in before | now
        if before.get(claim) != now.get(claim)
    ]


def count(paper: str, kind: str = RESULT, table: pd.DataFrame | None = None) -> dict[str, int]:
    """Return how many of a paper's claims of one kind have each verdict, in your `table` if given."""
    table = claims_table(paper) if table is None else table
    verdicts = table.loc[table["kind"] == one_of("kind", kind, KINDS), "verdict"].tolist()
    return {verdict: verdicts.count(verdict) for verdict in VERDICTS}
