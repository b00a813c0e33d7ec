"""An output folder in which only our own files, unchanged since we wrote them, are replaced or removed."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from filelock import FileLock

from fatigue_lib.errors import InputError

__all__: list[str] = []

LEDGER = ".fatigue-lib.json"  # the SHA-256 of each file that we wrote
LOCK = ".fatigue-lib.lock"
FITTED_CARD = "fitted.toml"


class WriteError(InputError):
    """The system refused a write, as on a full disk. The folder is as it was."""


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Folder:
    def __init__(self, path: Path, inputs: Iterable[Path | None] = ()) -> None:
        """`inputs` are files that the run reads; they count as the user's whoever wrote them."""
        self.path = path
        self.inputs = {file.resolve() for file in inputs if file}

    def _ledger(self, part: str = "files") -> dict[str, str]:
        try:
            files = json.loads((self.path / LEDGER).read_bytes())[part]
            return {name: str(digest) for name, digest in files.items()}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return {}

    def _ours(self, names: Iterable[str]) -> dict[str, str]:
        """Return the hashes of those of `names` that are ours."""
        ledgers, found = (self._ledger(), self._ledger("pending")), {}
        for name in names:
            file, recorded = self.path / name, [ledger[name] for ledger in ledgers if name in ledger]
            place = file.resolve()
            is_inside = place.is_relative_to(self.path.resolve()) and not file.is_symlink()
            if recorded and is_inside and file.is_file() and (digest := file_hash(file)) in recorded:
                found[name] = digest
        return found

    def _is_input(self, name: str) -> bool:
        return (self.path / name).resolve() in self.inputs

    def _lock(self) -> FileLock:
        return FileLock(self.path.resolve() / LOCK, is_singleton=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Wait until no other run writes here, and keep the others waiting."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with self._lock():
                yield
        except OSError as error:
            raise WriteError(f"cannot write to {self.path}: {error.strerror}") from None

    def check(self, names: Iterable[str]) -> None:
        """Refuse if `names` cannot be written, or if that would overwrite a file of the user's."""
        names = list(names)
        try:
            for parent in {parent for name in names for parent in (self.path / name).parents}:
                if parent.is_file():
                    raise InputError(f"{parent} is a file, not a folder; choose another place")
            nearest = next(path for path in (self.path, *self.path.parents) if path.exists())
            tempfile.TemporaryFile(dir=nearest).close()
            with self._lock() if (self.path / LEDGER).exists() else nullcontext():
                ours = self._ours(names)
                for name in names:
                    file, is_input = self.path / name, self._is_input(name)
                    if is_input or ((file.exists() or file.is_symlink()) and name not in ours):
                        why = "is an input of this run" if is_input else "is yours or was edited"
                        raise InputError(
                            f"{file} {why}, and would be overwritten; move it or choose another place"
                        )
        except OSError as error:
            raise WriteError(f"cannot write to {self.path}: {error.strerror}") from None

    def recorded(self) -> list[str]:
        """Return the files of the last run, other than its fitted card."""
        return [name for name in self._ledger() | self._ledger("pending") if name != FITTED_CARD]

    def write(self, files: Mapping[str, bytes], fresh: bool = False) -> None:
        """Write all of `files` or none. `fresh` removes an earlier run's, except a fitted card."""
        self.check(files)
        with self.locked():
            self.check(files)  # another run may have come first
            pending = self._ledger("pending")
            before = self._ledger() | self._ours(pending)
            stale = self._ours(name for name in (self.recorded() if fresh else ()) if name not in files)
            removed = [name for name in stale if not self._is_input(name)]
            digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
            after = {name: digest for name, digest in before.items() if name not in removed} | digests
            # Should the process be killed half-way, the next run still knows both versions as ours.
            self._swap({LEDGER: _ledger_text(files=before, pending=digests)}, [])
            self._swap({**files, LEDGER: _ledger_text(files=after)}, removed)

    def _swap(self, files: Mapping[str, bytes], removed: list[str]) -> None:
        """Write drafts first, then only rename; undo the renames on any error, Ctrl-C included."""
        work, moves = Path(tempfile.mkdtemp(prefix=".fatigue-lib-", dir=self.path)), []
        for number, name in enumerate((*removed, *files)):
            file = self.path / name
            if file.exists() and name != LEDGER:
                moves.append((file, work / f"{number}.old"))
            if name in files:
                moves.append((work / f"{number}.new", file))
        done = []
        try:
            for number, (name, content) in enumerate(files.items(), len(removed)):
                (work / f"{number}.new").write_bytes(content)
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            for source, target in moves:
                done.append((source, target))
                source.replace(target)
        except BaseException:
            is_complete = len(done) == len(moves) and not moves[-1][0].exists()  # the ledger moves last
            for source, target in reversed([] if is_complete else done):
                if not source.exists():
                    with suppress(OSError):
                        target.replace(source)
            raise
        finally:
            shutil.rmtree(work, ignore_errors=True)


def _ledger_text(**parts: Mapping[str, str]) -> bytes:
    return json.dumps({"format_version": 1, **parts}, indent=1, sort_keys=True).encode()
