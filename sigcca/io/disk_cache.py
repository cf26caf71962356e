"""Reduced recordings and scanned headers on disk, bounded in bytes.

The cache only ever saves time: a damaged entry counts as absent, and a failed write is skipped.
"""

import hashlib
import json
import os
import re
import tempfile
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from sigcca.io import limits

# Raise this when the same file and settings would be read or reduced differently.
_VERSION = 13
_OURS = re.compile(r"[0-9a-f]{64}\.entry|sigcca-\w+\.part")
_DISK_BLOCK = 4096
# A file written this recently could change again without its time changing.
_SETTLING_SECONDS = 2

Cache = bool | str | os.PathLike[str]


class DiskCache:
    """`where`: True for SIGCCA_CACHE or the user's cache folder, False for none, or a folder."""

    def __init__(self, where: Cache = True) -> None:
        self.folder = None if where is False else _default() if where is True else Path(where)
        self._digests: dict[str, str] = {}
        self._room = 0

    def get_json(self, key: Any) -> Any:
        content = self._read(key)
        return None if content is None else json.loads(bytes(content))

    def put_json(self, key: Any, value: Any) -> None:
        self._write(key, json.dumps(value).encode())

    def get_array(self, key: Any) -> np.ndarray | None:
        content = self._read(key)
        if content is None:
            return None
        return np.frombuffer(content[8:], "<f4").reshape(int.from_bytes(content[:8]), -1)

    def put_array(self, key: Any, array: np.ndarray) -> None:
        self._write(key, len(array).to_bytes(8) + array.astype("<f4", copy=False).tobytes())

    def digest(self, path: str) -> str:
        """SHA-256 of a file, read again only when the file has been touched."""
        if path not in self._digests:
            mark = stamp(path)
            digest = self.get_json(["digest", path, mark]) if mark else None
            if digest is None:
                with open(path, "rb") as file:
                    digest = hashlib.file_digest(file, "sha256").hexdigest()
                if mark:
                    self.put_json(["digest", path, mark], digest)
            self._digests[path] = digest
        return self._digests[path]

    def _path(self, folder: Path, key: Any) -> Path:
        return folder / f"{hashlib.sha256(json.dumps([_VERSION, key]).encode()).hexdigest()}.entry"

    def _read(self, key: Any) -> memoryview | None:
        if self.folder is None:
            return None
        path = self._path(self.folder, key)
        try:
            content = memoryview(path.read_bytes())
        except OSError:
            return None
        if len(content) <= 8 or int.from_bytes(content[:8]) != zlib.crc32(content[8:]):
            return None
        with suppress(OSError):
            os.utime(path)
        return content[8:]

    def _write(self, key: Any, content: bytes) -> None:
        size = len(content) + _DISK_BLOCK
        if self.folder is None or size > limits.CACHE_BYTES:
            return
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            if size > self._room:
                self._room = _make_room(self.folder, size)
            self._room -= size
            handle, partial = tempfile.mkstemp(".part", "sigcca-", self.folder)
            try:
                with open(handle, "wb") as file:
                    file.write(zlib.crc32(content).to_bytes(8))
                    file.write(content)
                os.replace(partial, self._path(self.folder, key))
            finally:
                Path(partial).unlink(missing_ok=True)


def stamp(path: str) -> list[int] | None:
    """What changes whenever the file does, or None for one too fresh to tell."""
    try:
        status = os.stat(path)
    except OSError:
        return []
    if abs(time.time() - status.st_mtime) < _SETTLING_SECONDS:
        return None
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


def _default() -> Path:
    import platformdirs

    return Path(
        os.environ.get("SIGCCA_CACHE") or platformdirs.user_cache_path("sigcca") / "reduced"
    )


def _make_room(folder: Path, needed: int) -> int:
    """Delete the least recently used entries until `needed` bytes fit. Returns the room left."""
    entries = []
    for entry in os.scandir(folder):
        if _OURS.fullmatch(entry.name):
            with suppress(OSError):
                status = entry.stat()
                entries.append((status.st_mtime_ns, status.st_size + _DISK_BLOCK, entry.path))
    room = limits.CACHE_BYTES - sum(size for _, size, _ in entries)
    if room < needed:
        # A tenth more, so that a full cache is not listed again at every write.
        for _, size, path in sorted(entries):
            Path(path).unlink(missing_ok=True)
            room += size
            if room >= needed + limits.CACHE_BYTES // 10:
                break
    return room
