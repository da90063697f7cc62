"""Where Contagio keeps what it derives from its own source, such as compiled kernels."""

import os
from contextlib import suppress
from pathlib import Path

from contagio.base.atomic import replacing


def cache_folders() -> list[Path]:
    """In order of preference. The user's own serves where the install is read-only."""
    first = os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parents[1] / "__pycache__"
    folders = [Path(first)]
    with suppress(RuntimeError):
        folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "contagio"))
    return folders


def write_to_cache(name: Path, content: bytes) -> None:
    """Into the first folder that takes it. Without any, the work is merely repeated."""
    for folder in cache_folders():
        with suppress(OSError):
            with replacing(folder / name) as temporary:
                temporary.write_bytes(content)
            return
