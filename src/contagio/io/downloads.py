"""Downloading a published file. Nothing else in the package touches the network."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pooch
import requests

from contagio.base.errors import InputError
from contagio.io.catalogue import CATALOGUE, data_folder

_GITHUB = "https://raw.githubusercontent.com"
_PATIENCE_SECONDS = 30
# Far more than any file of the catalogue, so that an endless answer cannot fill the disk.
MOST_BYTES = 200_000_000


class FailedDownload(Exception):
    pass


def address_of(name: str) -> str:
    if mirror := os.environ.get("CONTAGIO_MIRROR"):
        if not mirror.startswith(("http://", "https://")):
            raise InputError("CONTAGIO_MIRROR should start with http:// or https://")
        return f"{mirror.rstrip('/')}/{name}"
    return f"{_GITHUB}/{CATALOGUE[name].commit}/{CATALOGUE[name].path}"


def download(name: str, progress: Callable[[int, int | None], None]) -> None:
    """Put a file in the data folder, whole and right or not at all.

    `progress` is told the bytes so far, and their total where the server gives it.
    """
    address, target = address_of(name), data_folder() / name

    def transfer(url: str, temporary: str, _: Any) -> None:
        # Some servers call a .gz file's compression a transfer encoding, which must not be undone.
        plain = {"Accept-Encoding": "identity"}
        with (
            requests.get(url, headers=plain, stream=True, timeout=_PATIENCE_SECONDS) as answer,
            Path(temporary).open("wb") as file,
        ):
            if not answer.ok:
                raise FailedDownload(f"{url} answered {answer.status_code} {answer.reason}")
            if name.endswith(".gz"):
                answer.raw.headers.discard("Content-Encoding")
            length = answer.headers.get("Content-Length", "")
            for block in answer.iter_content(1 << 16):
                file.write(block)
                if file.tell() > MOST_BYTES:
                    raise FailedDownload(f"{url} sends far more than the file holds")
                progress(file.tell(), int(length) if length.isdecimal() else None)
        # A temporary file is private, and a data folder may be shared.
        Path(temporary).chmod(0o644)

    pooch.get_logger().setLevel("ERROR")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        checksum = f"sha256:{CATALOGUE[name].sha256}"
        pooch.retrieve(address, checksum, target.name, target.parent, downloader=transfer)
    except requests.exceptions.ChunkedEncodingError:
        raise FailedDownload(f"the transfer from {address} broke off") from None
    except requests.RequestException:
        raise FailedDownload(f"there is no answer from {address}") from None
    except ValueError:
        raise FailedDownload(f"what {address} sent has the wrong checksum") from None
    except OSError as error:
        why = error.strerror or "permission denied"
        raise FailedDownload(f"cannot write {target} ({why}); set CONTAGIO_DATA") from None
