"""An output folder in which only our own files, unchanged since we wrote them, are replaced or removed."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from fatigue_lib.errors import InputError

__all__: list[str] = []

LEDGER = ".fatigue-lib.json"  # the SHA-256 of each file that we wrote
FITTED_CARD = "fitted.toml"


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Folder:
    def __init__(self, path: Path, inputs: Iterable[Path | None] = ()) -> None:
        """`inputs` are files that the run reads; they count as the user's whoever wrote them."""
        self.path = path
        self.inputs = {file.resolve() for file in inputs if file}

    def _ledger(self) -> dict[str, str]:
        try:
            files = json.loads((self.path / LEDGER).read_bytes())["files"]
            return {name: str(digest) for name, digest in files.items()}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return {}

    def _is_ours(self, name: str, ledger: Mapping[str, str]) -> bool:
        file = self.path / name
        place = file.resolve()
        inside = (
            place.is_relative_to(self.path.resolve()) and place not in self.inputs and not file.is_symlink()
        )
        return inside and file.is_file() and ledger.get(name) == file_hash(file)

    def check(self, names: Iterable[str]) -> None:
        """Refuse if writing `names` would overwrite a file of the user's."""
        ledger = self._ledger()
        for name in names:
            file = self.path / name
            if blocking := [parent for parent in file.parents if parent.is_file()]:
                raise InputError(f"{blocking[0]} is a file, not a folder; choose another output folder")
            if (file.exists() or file.is_symlink()) and not self._is_ours(name, ledger):
                why = "is an input of this run" if file.resolve() in self.inputs else "is yours or was edited"
                raise InputError(
                    f"{file} {why}, and would be overwritten; move it or choose another output folder"
                )

    def recorded(self) -> list[str]:
        """Return the files of the last run, other than its fitted card."""
        return [name for name in self._ledger() if name != FITTED_CARD]

    def write(self, files: Mapping[str, bytes], fresh: bool = False) -> None:
        """Write `files` once all pass `check`. `fresh` removes an earlier run's, except a fitted card."""
        self.check(files)
        ledger = self._ledger()
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            try:
                for name, content in files.items():
                    (self.path / name).parent.mkdir(exist_ok=True)
                    self._replace(name, content)
                    ledger[name] = hashlib.sha256(content).hexdigest()
                for name in self.recorded() if fresh else ():
                    if name not in files and self._is_ours(name, ledger):
                        (self.path / name).unlink()
                        del ledger[name]
            finally:  # also on Ctrl-C, or the next run would take these files for the user's
                self._replace(
                    LEDGER,
                    json.dumps({"format_version": 1, "files": ledger}, indent=1, sort_keys=True).encode(),
                )
        except OSError as error:
            raise InputError(f"cannot write to {self.path}: {error.strerror}") from None

    def _replace(self, name: str, content: bytes) -> None:
        draft = self.path / f"{LEDGER}.part"
        draft.write_bytes(content)
        draft.replace(self.path / name)
