"""The store: a folder for each artefact, named by its key, that appears whole or not at all."""

import json
import os
import re
import shutil
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import zstandard

from contagio.base.atomic import replacing, temporary_beside

FORMAT = 1
_RECORD, _WARNINGS = "artefact.json", "warnings.json"
_COMPRESSED = ".zst"
# A file's size and checksum.
Stamp = list[int]


class DamagedArtefact(Exception):
    pass


def checksum(path: Path) -> int:
    total = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            total = zlib.crc32(block, total)
    return total


def stamp_of(path: Path) -> Stamp | None:
    return [path.stat().st_size, checksum(path)] if path.is_file() else None


def save_warnings(folder: Path, messages: list[str]) -> None:
    if messages:
        (folder / _WARNINGS).write_text(json.dumps(messages))


def stored_warnings(folder: Path) -> list[str]:
    return (
        list(json.loads((folder / _WARNINGS).read_text())) if (folder / _WARNINGS).exists() else []
    )


def _compress(path: Path) -> None:
    with path.open("rb") as plain, Path(f"{path}{_COMPRESSED}").open("wb") as packed:
        zstandard.ZstdCompressor().copy_stream(plain, packed)
    path.unlink()


def write_text(path: Path, text: str) -> None:
    if not path.is_file() or path.read_bytes() != text.encode():
        with replacing(path) as temporary:
            temporary.write_bytes(text.encode())


def look_again(*folders: Path) -> None:
    """NFS remembers for up to a minute that a name was absent, unless its folder is opened."""
    for folder in folders:
        with suppress(OSError):
            os.close(os.open(folder, os.O_RDONLY | os.O_DIRECTORY))


class Store:
    """An artefact's address is "step/key"."""

    def __init__(self, results: Path, patience: float = 0) -> None:
        """`patience` is how many seconds another machine's artefact may take to show."""
        self.root = results / "store"
        self._patience = patience
        self._verified: set[str] = set()

    def _record(self, address: str) -> dict[str, Any] | None:
        """The artefact's record, if its files are there and of the right size."""
        folder = self.root / address
        try:
            record: dict[str, Any] = json.loads((folder / _RECORD).read_text())
            sizes = {name: (folder / name).stat().st_size for name in record["files"]}
            whole = all(sizes[name] == size for name, (size, _) in record["files"].items())
            return record if whole and record["format"] == FORMAT else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    def files(self, address: str) -> dict[str, Stamp] | None:
        record = self._record(address)
        return None if record is None else dict(record["files"])

    def has(self, address: str, forced_by: str | None = None) -> bool:
        """If a run forces it to be made again, only that run's own artefact counts."""
        record = self._record(address)
        return record is not None and forced_by in (None, record.get("forced_by"))

    def stamp(self, source: str) -> Stamp | None:
        """Of the copy that `copy_out` would make of "step/key/file"."""
        address, _, name = source.rpartition("/")
        record = self._record(address) or {}
        stamp: Stamp | None = (record.get("files", {}) | record.get("compressed", {})).get(name)
        return stamp

    def copy_out(self, source: str, target: Path) -> None:
        address, _, name = source.rpartition("/")
        folder = self.open(address)
        if (folder / name).exists():
            shutil.copyfile(folder / name, target)
            return
        with (folder / f"{name}{_COMPRESSED}").open("rb") as packed, target.open("wb") as plain:
            zstandard.ZstdDecompressor().copy_stream(packed, plain)

    def _awaited(self, address: str, seconds: float) -> dict[str, list[int]] | None:
        folder, deadline = self.root / address, time.monotonic() + seconds
        files = self.files(address)
        while files is None:
            look_again(self.root.parent, self.root, folder.parent, folder)
            files = self.files(address)
            if files is not None or time.monotonic() >= deadline:
                break
            time.sleep(0.5)
        return files

    def open(self, address: str) -> Path:
        """The artefact's folder. A damaged one is removed, so that the next run makes it again."""
        folder = self.root / address
        if address not in self._verified:
            files = self._awaited(address, self._patience)
            # What this machine cannot see may well be sound, so only wrong bytes get it removed.
            if files and any(checksum(folder / name) != crc for name, (_, crc) in files.items()):
                self.remove(address)
                files = None
            if files is None:
                raise DamagedArtefact(
                    f"store/{address} is missing or damaged; run the same command again"
                )
            self._verified.add(address)
        return folder

    def drop_damaged(self, addresses: Iterable[str]) -> None:
        for address in addresses:
            with suppress(DamagedArtefact):
                self.open(address)

    @contextmanager
    def writing(self, address: str, forced_by: str | None = None) -> Iterator[Path]:
        """A folder to fill. Its CSV files, which are only ever copied out, are then compressed."""
        folder = self.root / address
        temporary = temporary_beside(folder)
        temporary.mkdir()
        try:
            yield temporary
            compressed = {path.name: stamp_of(path) for path in sorted(temporary.glob("*.csv"))}
            for name in compressed:
                _compress(temporary / name)
            files = {path.name: stamp_of(path) for path in sorted(temporary.iterdir())}
            record = {"format": FORMAT, "files": files, "compressed": compressed}
            (temporary / _RECORD).write_text(json.dumps(record | {"forced_by": forced_by}))
            if forced_by and self.has(address):
                # File by file, so that another study's job never finds it absent.
                for name in [*files, _RECORD]:
                    (temporary / name).replace(folder / name)
            else:
                self._adopt(temporary, address)
        finally:
            shutil.rmtree(temporary, ignore_errors=True)

    def _adopt(self, temporary: Path, address: str) -> None:
        for last_try in (False, False, True):
            try:
                temporary.rename(self.root / address)
                return
            except OSError:
                # Another job may have been quicker, and its artefact is as good. And NFS may
                # report a failure for a rename that it has done.
                if self._awaited(address, 0) is not None:
                    return
                if last_try:
                    raise
                self.remove(address)

    def remove(self, address: str) -> int:
        """Returns the bytes freed."""
        folder = self.root / address
        doomed = temporary_beside(folder)
        try:
            folder.rename(doomed)
        except FileNotFoundError:
            return 0
        size = sum(path.stat().st_size for path in doomed.rglob("*") if path.is_file())
        shutil.rmtree(doomed, ignore_errors=True)
        return size

    def addresses(self) -> list[str]:
        """Of all folders, the half-written ones too, but none that a user put here."""
        return sorted(
            f"{path.parent.name}/{path.name}"
            for path in self.root.glob("*/*")
            if path.is_dir()
            and (
                (path / _RECORD).exists()
                or re.fullmatch(r"\.?[0-9a-f]{24,}(\.partial)?", path.name)
            )
        )
