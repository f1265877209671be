"""A folder of parts, and the manifest that vouches for them."""

import json
import os
import re
import shutil
import uuid
from dataclasses import asdict, dataclass
from pathlib import Path

from .._native import Error

MANIFEST = "_subseq.json"
# The command and the library refuse a folder that holds this.
UNFINISHED = "_UNFINISHED"
VERSION = 1
_PART = re.compile(r"part-\d+\.slp")


@dataclass(frozen=True)
class Part:
    """One archive. `mark` is its last bytes, which hold the checksum of all its checksums."""

    name: str
    rows: int
    size: int
    mark: str


@dataclass(frozen=True)
class Manifest:
    """What a job that finished has left. No key is in two of the parts."""

    parts: list[Part]
    has_times: bool
    kept: list[str]


def locate(folder: str | os.PathLike[str]) -> Path:
    """The absolute path, which the executors share."""
    if re.match(r"\w\w+://", os.fspath(folder)):
        raise ValueError(
            f"{folder}: give a path on a file system that all executors mount, and no URL"
        )
    return Path(folder).absolute()


def describe(path: Path, name: str, rows: int) -> Part:
    """The part that the file at `path` is."""
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - 16, 0))
        return Part(name, rows, size, file.read().hex())


def begin(folder: Path, force: bool) -> Path:
    """Makes the place where tasks write. A folder that is replaced answers until `finish`."""
    folder.mkdir(parents=True, exist_ok=True)
    names = os.listdir(folder)
    if names and not force:
        raise FileExistsError(
            f"{folder}: the folder is not empty; force=True replaces its parts"
        )
    for name in names:
        if not (name.startswith((".", "_")) or _PART.fullmatch(name)):
            raise FileExistsError(
                f"{folder}: {name} is no part, so the folder is not replaced"
            )
    if MANIFEST not in names:
        (folder / UNFINISHED).touch()
    attempts = folder / f"_attempts-{uuid.uuid4().hex}"
    attempts.mkdir()
    return attempts


def finish(
    attempts: Path, accepted: dict[str, Part], has_times: bool, kept: list[str]
) -> None:
    """Puts in place the parts that Spark `accepted`, by the names that their tasks gave them."""
    folder = attempts.parent
    for name, part in accepted.items():
        if (
            not (attempts / name).exists()
            or describe(attempts / name, part.name, part.rows) != part
        ):
            raise Error(
                f"{folder}: the driver does not see what an executor wrote; all must share this folder"
            )
    (folder / UNFINISHED).touch()
    for name in filter(_PART.fullmatch, os.listdir(folder)):
        (folder / name).unlink()
    for name, part in accepted.items():
        (attempts / name).rename(folder / part.name)
    manifest = Manifest(
        sorted(accepted.values(), key=lambda part: part.name), has_times, kept
    )
    with (folder / MANIFEST).open("w", encoding="utf-8") as file:
        # No reader needs `keys_checked`. It tells a user that the tasks proved the parts disjoint.
        stored = {"version": VERSION, "keys_checked": True, **asdict(manifest)}
        json.dump(stored, file, indent=1)
        file.flush()
        os.fsync(file.fileno())
    for left in folder.glob("_attempts-*"):
        shutil.rmtree(left, ignore_errors=True)
    (folder / UNFINISHED).unlink()


def read(folder: Path) -> Manifest:
    """The manifest of a folder that holds just the parts that it lists."""
    names = os.listdir(folder)
    if UNFINISHED in names:
        raise Error(
            f"{folder}: the job that writes this folder has not finished, as its {UNFINISHED} says"
        )
    if MANIFEST not in names:
        raise Error(
            f"{folder}: spark.pack did not write it, so its files may share keys; subseq_archive.open reads such a folder"
        )
    try:
        stored = json.loads((folder / MANIFEST).read_bytes())
        if stored["version"] != VERSION:
            raise Error(
                f"{folder}: its {MANIFEST} is of version {stored['version']}, and this package reads {VERSION}"
            )
        manifest = Manifest(
            [Part(**part) for part in stored["parts"]],
            stored["has_times"],
            stored.get("kept", []),
        )
    except (json.JSONDecodeError, UnicodeError, KeyError, TypeError) as error:
        raise Error(f"{folder}: its {MANIFEST} is damaged: {error!r}") from error
    listed = {part.name for part in manifest.parts}
    for name in sorted(
        listed.symmetric_difference(name for name in names if name[0] not in "._")
    ):
        problem = (
            "is missing"
            if name in listed
            else "was not written with the others, and may share keys with them"
        )
        raise Error(f"{folder}: {name} {problem}")
    for part in manifest.parts:
        check(folder, part)
    return manifest


def check(folder: Path, part: Part) -> Path:
    """The path of `part`, if the file there is still that part."""
    if describe(folder / part.name, part.name, part.rows) != part:
        raise Error(
            f"{folder}: {part.name} has changed since it was written, and may share keys with the others"
        )
    return folder / part.name
