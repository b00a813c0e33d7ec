"""The words and phrases that the reader knows, as data/wording.toml lists them."""

import re
import tomllib

from fatigue_lib.data import FOLDER

__all__: list[str] = []

LISTED = tomllib.loads((FOLDER / "wording.toml").read_text("utf-8"))
SYNONYMS = {other: word for word, others in LISTED["synonyms"].items() for other in others.split()}
WORDS = {name: frozenset(text.split()) for name, text in LISTED["words"].items()}
PHRASES: dict[str, re.Pattern[str]] = {}


def _compiled(entry: str | list[str]) -> re.Pattern[str]:
    text = entry if isinstance(entry, str) else "|".join(entry)
    return re.compile(re.sub(r"\{([a-z_]+)\}", lambda name: f"(?:{PHRASES[name[1]].pattern})", text), re.I)


for _name, _entry in LISTED["phrases"].items():
    PHRASES[_name] = _compiled(_entry)
LOADINGS, TELLTALES, RESCALING = (
    {name: _compiled(entry) for name, entry in LISTED[part].items()}
    for part in ("loadings", "telltales", "rescaling")
)
