"""The registry of original files, where they are kept, and the one function that downloads them."""

import hashlib
import os
import tomllib
from dataclasses import dataclass
from pathlib import Path

from helpers.checks import InputError

FOLDER_VARIABLE = "COST_OF_A_CYCLE_DATA"


class DataError(InputError):
    """An original file is missing or is not the registered one."""


@dataclass(frozen=True)
class Source:
    """One original file."""

    file: str
    publisher: str
    copy_licence: str
    sha256: str
    url: str


def table_path(name: str) -> Path:
    """A file of the project's `data` folder, in a checkout or in an installed wheel."""
    packaged = Path(__file__).parent / "tables"
    return (packaged if packaged.is_dir() else Path(__file__).parents[2] / "data") / name


def sources() -> dict[str, Source]:
    """The registry, by file name."""
    entries = tomllib.loads(table_path("sources.toml").read_text(encoding="utf-8"))
    return {file: Source(file, **entry) for file, entry in entries.items()}


def originals_folder() -> Path:
    """The folder that `COST_OF_A_CYCLE_DATA` names, or else the user's cache."""
    if folder := os.environ.get(FOLDER_VARIABLE):
        return Path(folder).expanduser().resolve()
    import pooch

    return Path(pooch.os_cache("cost-of-a-cycle"))


def checksum(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def verified(source: Source) -> Path:
    """The path of an original that is present, after checking that it is the registered file."""
    path = originals_folder() / source.file
    if checksum(path) != source.sha256:
        raise DataError(
            f"{path} is not the registered file: its checksum differs. Run `make data` "
            "(or `python -m helpers.data`) to download it again."
        )
    return path


def download(wanted: list[Source], folder: Path) -> dict[str, str]:
    """Fetch what is missing or damaged, and return the reason for each file that could not be had.

    A file is moved into `folder` only after its checksum is verified, so a failure changes nothing there.
    """
    import pooch

    failures = {}
    for source in wanted:
        path = folder / source.file
        if path.is_file() and checksum(path) == source.sha256:
            continue
        try:
            pooch.retrieve(source.url, f"sha256:{source.sha256}", source.file, folder)
        except (OSError, ValueError) as error:
            failures[source.file] = str(error)
    return failures
