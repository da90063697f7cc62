"""Finding the files that a study names, and saying how to get those that are absent."""

import glob
import os
import shlex
import unicodedata
from pathlib import Path
from typing import Any

from contagio.base.errors import InputError, look_up, under, unknown
from contagio.inference.counts import as_text
from contagio.inference.observation.reading import Files
from contagio.io.catalogue import CATALOGUE, data_folder, file_digest
from contagio.io.datasets import DATASETS
from contagio.io.tabular.text import read_bytes
from contagio.workflow.bundled import shipped_studies
from contagio.workflow.planning.context import Context
from contagio.workflow.plugins.digests import texts_in
from contagio.workflow.study.document import load_document
from contagio.workflow.study.entries import Study


def _relative(name: str) -> Path:
    return Path(os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111 (it never raises)


def _find(name: str, *folders: Path) -> Path | None:
    # A study's accents are composed when it is read, and macOS stores those of a file apart.
    spellings = (_relative(name), unicodedata.normalize("NFD", str(_relative(name))))
    places = (folder / each for folder in folders for each in spellings)
    return next((path.absolute() for path in places if os.path.isfile(path)), None)  # noqa: PTH113 (it never raises)


def find_file(context: Context, name: str) -> Path | None:
    """Beside the study, or in the data folder."""
    return _find(name, context.document.path.parent, data_folder())


def find_matches(context: Context, pattern: str) -> list[Path]:
    """The files that a pattern such as *.csv fits: beside the study, or else in the data folder."""
    for folder in (context.document.path.parent.absolute(), data_folder()):
        names = glob.glob(str(_relative(pattern)), root_dir=folder, recursive=True)  # noqa: PTH207 (it skips hidden files)
        if paths := [folder / name for name in names if (folder / name).is_file()]:
            return paths
    return []


def published_as(name: str) -> str | None:
    """The catalogue's spelling of a path, if it is there."""
    path = _relative(name).as_posix()
    return path if path in CATALOGUE else None


def how_to_fetch(context: Context) -> str:
    path = context.document.path
    study = path.stem if shipped_studies().get(path.stem) == path else str(path)
    scale = "" if context.scale == "quick" else f" --scale {context.scale}"
    return f"Download it with `contagio fetch {shlex.quote(study)}{scale}`"


def missing_file(context: Context, name: str, key: str) -> InputError:
    known = [*(path.name for path in context.document.path.parent.iterdir()), *CATALOGUE]
    nearest = unknown("file", name, known).problem.partition("Did")[2]
    fix = f"Did{nearest}" if nearest else "Put it in either."
    fix = f"{how_to_fetch(context)}." if published_as(name) else fix
    return InputError(f"there is no '{name}' beside the study or in {data_folder()}. {fix}", key)


def fit_data(context: Context, data: Any) -> tuple[bytes | None, Path | None, str | None]:
    """A fit's data as text; for a file, with its path and checksum."""
    if isinstance(data, str):
        path = find_file(context, data)
        if path is None:
            raise missing_file(context, data, "data")
        return read_bytes(path) or b"\n", path, file_digest(path)
    with under("data"):
        return None if data is None else as_text(data), None, None


def counts_of(
    context: Context, whose: str, data: Any, *, optional: bool
) -> tuple[Files | None, Path | None, str | None]:
    """As `fit_data`, with the files that observations name too. Absent data leave a note."""
    if optional and isinstance(data, str) and not find_file(context, data):
        fix = f". {how_to_fetch(context)}" if published_as(data) else ""
        context.notes.append(f"{whose} is left out: the file {data} is absent{fix}.")
        return lambda _: None, None, None
    text, path, sha256 = fit_data(context, data)

    def read(name: str | None) -> bytes | None:
        return text if name is None else named_file(context, "fits", name, "data")

    return read if text else None, path, sha256


def named_file(context: Context, section: str, name: str, key: str = "file") -> bytes:
    path = find_file(context, name)
    if path is None:
        raise missing_file(context, name, key)
    context.named_files.setdefault(section, {})[name] = path
    return read_bytes(path)


def refuse_swept_files(context: Context, section: str, sweep: dict[str, Any]) -> None:
    """The resolved study names copies of the files, which would change the labels."""
    for key, values in sweep.items():
        if set(texts_in(values)) & set(context.named_files.get(section, ())):
            raise InputError("files cannot be swept; give each a scenario", "sweep", key)


def files_to_fetch(path: Path, scale: str | None) -> list[str]:
    """The catalogue's files that a study names, itself or by a data set, and lacks beside it."""
    document, _ = load_document(path, scale, "quick")
    names: list[str] = []
    with document.placing_errors():
        for name, entry in Study.parse(document.data).networks.items():
            if entry.get("dataset") is not None:
                key = ("networks", name, "dataset")
                names += look_up("data set", entry["dataset"], DATASETS, *key).files
    for text in texts_in(document.data):
        if (published := published_as(text)) and not _find(text, path.parent):
            names.append(published)
    return names
