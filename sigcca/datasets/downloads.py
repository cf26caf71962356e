"""Files of known size and checksum, fetched once and carried on after an interruption."""

import errno
import hashlib
import os
import shutil
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import platformdirs

from sigcca._utils.progress import checkpoint
from sigcca.errors import InputError

RETRY_PAUSES = (0.5, 2.0, 5.0)
_TIMEOUT = 30
_CHUNK = 1 << 18
_WORTH_RETRYING = (408, 416, 429)

# Two visitors who ask for the same file must not both append to its part.
_turns: dict[Path, threading.Lock] = {}


class RemoteFile(NamedTuple):
    path: str
    size: int
    sha256: str


class _FailedAttempt(Exception):
    """A fault that another attempt may not have."""


def data_folder(name: str) -> Path:
    """Where a dataset's files are kept: under SIGCCA_DATA, or else in the user's cache."""
    root = os.environ.get("SIGCCA_DATA") or platformdirs.user_cache_path("sigcca") / "data"
    return Path(root).expanduser() / name


def describe_size(size: float) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{max(size / 1e6, size > 0):.0f} MB"


def missing_files(files: Iterable[RemoteFile], folder: Path) -> list[RemoteFile]:
    return [file for file in files if _size(folder / file.path) != file.size]


def missing_bytes(files: Iterable[RemoteFile], folder: Path) -> int:
    """What `fetch` still has to transfer, less the parts that it can carry on from."""
    return sum(
        max(1, file.size - _size(_part(folder / file.path)))
        for file in missing_files(files, folder)
    )


def require_intact(
    file: RemoteFile, folder: Path, digest: Callable[[Path], str] | None = None
) -> Path:
    path = folder / file.path
    try:
        if (digest or _sha256)(path) == file.sha256:
            return path
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its rights.") from None
    raise InputError(f"{path} is damaged: its checksum is wrong. Delete it and load again.")


def fetch(files: Sequence[RemoteFile], address: str, folder: Path) -> None:
    """Download what `folder` lacks from `address`. A file is named only once verified."""
    wanted = missing_files(files, folder)
    if not wanted:
        return
    total, done = sum(file.size for file in wanted), 0

    def report(held: int) -> None:
        stage = f"Downloading {describe_size(done + held)} of {describe_size(total)}"
        checkpoint(stage, min(1.0, (done + held) / total))

    try:
        folder.mkdir(parents=True, exist_ok=True)
        _require_room(missing_bytes(wanted, folder), folder)
        for file in wanted:
            with _turns.setdefault(folder / file.path, threading.Lock()):
                if missing_files([file], folder):
                    _fetch_file(file, f"{address}/{file.path}", folder / file.path, report)
            done += file.size
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise InputError(
                f"The disk that holds {folder} is full. Free some space, or set SIGCCA_DATA to a "
                "folder on another disk. The download then carries on."
            ) from None
        raise InputError(
            f"Cannot save downloads in {folder} ({error.strerror}). Set SIGCCA_DATA to a folder "
            "that you can write to, or choose subjects that are already there."
        ) from None


def _require_room(needed: int, folder: Path) -> None:
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise InputError(
            f"The download needs {describe_size(needed)}, but the disk that holds {folder} has "
            f"{describe_size(free)} free. Choose less, free some space, or set SIGCCA_DATA to a "
            "folder on another disk."
        )


def _fetch_file(file: RemoteFile, url: str, target: Path, report: Callable[[int], None]) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    part = _part(target)
    part.touch()
    for pause in (0, *RETRY_PAUSES):
        time.sleep(pause)
        try:
            if _size(part) < file.size:
                _append(url, part, file.size, report)
            if _size(part) < file.size:
                raise _FailedAttempt("the reply was cut short")
            if _sha256(part) != file.sha256:
                part.unlink()
                raise _FailedAttempt("its checksum was wrong")
        except _FailedAttempt as attempt:
            fault = str(attempt)
        else:
            part.replace(target)
            return
    raise InputError(
        f"Could not download {url} in {len(RETRY_PAUSES) + 1} attempts: {fault}. Check the "
        f"connection and load again, which carries on from here; or save the file as {target}."
    )


def _append(url: str, part: Path, size: int, report: Callable[[int], None]) -> None:
    import requests

    held = _size(part)
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={held}-"} if held else {})
    try:
        with requests.get(url, headers=headers, stream=True, timeout=_TIMEOUT) as reply:
            status = reply.status_code
            if status == 416:
                part.unlink()
            if status >= 500 or status in _WORTH_RETRYING:
                raise _FailedAttempt(f"the server answered {status}")
            if status not in (200, 206):
                raise InputError(
                    f"The server answered {status} for {url}. The file may have moved: get it "
                    f"from the dataset's page and save it as {part.with_suffix('')}."
                )
            with part.open("ab" if status == 206 else "wb") as sink:
                for chunk in reply.iter_content(_CHUNK):
                    sink.write(chunk)
                    report(sink.tell())
                    if sink.tell() > size:
                        return
    except requests.RequestException:
        cause = "the reply was cut short" if _size(part) > held else "the connection failed"
        raise _FailedAttempt(cause) from None


def _part(target: Path) -> Path:
    return target.with_name(target.name + ".part")


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _sha256(path: Path) -> str:
    with path.open("rb") as source:
        return hashlib.file_digest(source, "sha256").hexdigest()
