"""Workspace: one visitor's temporary folder of uploads."""

import io
import re
import shutil
import stat
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Self

from sigcca.errors import InputError
from sigcca.io import limits

_CHUNK = 1 << 20


class Workspace:
    """A temporary folder of uploads, which `scan` can look through.

    It is removed by `close`, at the end of a `with` block, or once nothing refers to it.

    Attributes
    ----------
    folder : Path
        Holds the files that were added.
    cache : Path
        A cache folder that goes with them.
    """

    def __init__(self) -> None:
        home = Path(tempfile.mkdtemp(prefix="sigcca-")).resolve()
        self._remove = weakref.finalize(self, shutil.rmtree, home, ignore_errors=True)
        self.folder, self.cache, self._incoming = home / "files", home / "cache", home / "incoming"
        self.folder.mkdir()
        self._sizes: dict[str, int] = {}
        self._total = 0

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the stored files, relative to `folder`."""
        return tuple(self._sizes)

    def add(self, name: str, content: bytes | IO[bytes]) -> tuple[str, ...]:
        """Store a file, or unpack a zip into a folder of its name.

        A file of the same name is replaced. A refused file or zip changes nothing.

        Parameters
        ----------
        name : str
            A relative name, which may hold folders.
        content : bytes or binary file
            What the file holds.

        Returns
        -------
        tuple of str
            The names that were stored.
        """
        name = _confined(name)
        stream = io.BytesIO(content) if isinstance(content, bytes | bytearray) else content
        if stream.seekable():
            size = stream.seek(0, io.SEEK_END)
            stream.seek(0)
            if not name.lower().endswith(".zip"):
                limits.require_file_size(name, size)
        with self._staging(name):
            if name.lower().endswith(".zip"):
                sizes = self._unpack(name, stream)
            else:
                sizes = {name: _write(name, stream, self._incoming / name)}
                self._require_room(name, sizes)
            for stored, size in sizes.items():
                (self.folder / stored).parent.mkdir(parents=True, exist_ok=True)
                (self._incoming / stored).replace(self.folder / stored)
                self._total += size - self._sizes.get(stored, 0)
                self._sizes[stored] = size
        return tuple(sizes)

    def remove(self, name: str) -> None:
        """Delete a file, or all that came in a zip or lies in a folder.

        Parameters
        ----------
        name : str
            The name of the file, zip or folder.
        """
        name = _confined(name)
        folder = re.sub(r"(?i)\.zip$", "", name) + "/"
        for stored in [n for n in self._sizes if n == name or n.startswith(folder)]:
            (self.folder / stored).unlink(missing_ok=True)
            self._total -= self._sizes.pop(stored)

    def close(self) -> None:
        """Delete the folder and everything in it."""
        self._remove()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def _staging(self, name: str) -> Iterator[None]:
        if not self._remove.alive:
            raise InputError(f"{name} came after its workspace was closed. Start a new one.")
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
            raise InputError(
                f"{name} cannot be unpacked ({error}). Zip the files again, without a password."
            ) from None
        except OSError as error:
            raise InputError(
                f"{name} cannot be stored: {error.strerror or error}. "
                "Free some disk space, or give the file a plainer name."
            ) from None
        finally:
            shutil.rmtree(self._incoming, ignore_errors=True)

    def _unpack(self, name: str, stream: IO[bytes]) -> dict[str, int]:
        folder = _confined(name[: -len(".zip")] or "zip")
        with zipfile.ZipFile(stream) as archive:
            limits.require_file_count(name, len(archive.infolist()))
            members = {}
            for member in archive.infolist():
                if stat.S_ISLNK(member.external_attr >> 16):
                    raise InputError(
                        f"{name} holds a link, {member.filename}. Zip the file itself instead."
                    )
                if not member.filename.endswith(("/", "\\")):
                    limits.require_file_size(f"{member.filename} in {name}", member.file_size)
                    members[f"{folder}/{_confined(member.filename)}"] = member
            # zipfile never yields more than a member declares.
            sizes = {stored: member.file_size for stored, member in members.items()}
            self._require_room(name, sizes)
            if sum(sizes.values()) > shutil.disk_usage(self.folder).free:
                raise InputError(
                    f"{name} unpacks to {limits.in_words(sum(sizes.values()))}, more than the "
                    "disk has free. Free some space, or bring fewer subjects."
                )
            for stored, member in members.items():
                with archive.open(member) as packed:
                    _write(stored, packed, self._incoming / stored)
        return sizes

    def _require_room(self, name: str, sizes: dict[str, int]) -> None:
        new = sum(stored not in self._sizes for stored in sizes)
        limits.require_file_count(name, len(self._sizes) + new)
        growth = sum(size - self._sizes.get(stored, 0) for stored, size in sizes.items())
        limits.require_unpacked_size(name, self._total + growth)


def _confined(name: str) -> str:
    parts = [part for part in re.split(r"[\\/]", name) if part not in ("", ".")]
    absolute = re.match(r"[\\/]|[A-Za-z]:", name)
    if absolute or not parts or "\0" in name or any(not part.strip(". ") for part in parts):
        raise InputError(
            f"The name {name!r} leads outside the upload's folder. "
            "Use a plain name, without '..' or a drive."
        )
    # On Windows a colon would start a drive or a hidden stream.
    return "/".join(parts).replace(":", "_")


def _write(name: str, stream: IO[bytes], target: Path) -> int:
    target.parent.mkdir(parents=True, exist_ok=True)
    size = 0
    with target.open("wb") as file:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            limits.require_file_size(name, size)
            file.write(chunk)
    return size
