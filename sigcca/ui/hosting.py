"""What visitors may do: everything on their own machine, else what the host allows."""

import ipaddress
import os
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st

from sigcca.errors import InputError

_PROXY_HEADERS = (
    "forwarded",
    "x-forwarded-",
    "x-real-ip",
    "x-original-",
    "via",
    "cf-connecting-ip",
)
# What each visitor of a shared server may take, unless the host says otherwise.
_SHARED_MEMORY_GB = "2"


def is_loopback(address: str | None) -> bool:
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def serving_others() -> bool:
    """Unless this visitor is known to be at this machine."""
    near = is_loopback(st.context.ip_address or "::1") and is_direct(st.context.headers)
    return _open_to_others() or not near


def is_direct(headers: Mapping[str, str]) -> bool:
    """Whether a browser asked for this machine by a loopback name, and shows no proxy between."""
    known = {name.lower(): value for name, value in headers.items()}
    host = f"//{known.get('host', '')}"
    named = all(is_loopback(_host_of(address)) for address in (host, known.get("origin", host)))
    return named and not any(name.startswith(_PROXY_HEADERS) for name in known)


def admit() -> None:
    """Hold the guards of the `sigcca` command on a server that was started in any other way."""
    host = _host_of(f"//{st.context.headers.get('Host', 'localhost')}")
    if not (_open_to_others() or is_loopback(host)):
        # Another site's name can be made to lead here.
        raise InputError(
            "This server is for the machine that it runs on, and was reached under another name. "
            "To serve others, start it with --shared or SIGCCA_SHARED=1."
        )
    if serving_others():
        cap_memory()


def cap_memory() -> None:
    os.environ.setdefault("SIGCCA_MEMORY_GB", _SHARED_MEMORY_GB)


def may_download() -> bool:
    return not serving_others() or _flag("SIGCCA_ALLOW_DOWNLOADS")


def may_use_cluster() -> bool:
    return not serving_others() or _flag("SIGCCA_ALLOW_CLUSTER")


def hosted_folder() -> Path | None:
    """The one folder that visitors may read, if the host has named one."""
    named = os.environ.get("SIGCCA_FOLDER")
    return Path(named).resolve() if named else None


def may_name_folders() -> bool:
    return not serving_others() or hosted_folder() is not None


def readable_path(text: str) -> Path:
    """A path that this visitor may read. Outside the host's folder, nothing is said to exist."""
    text, root = text.strip().strip('"'), hosted_folder()
    if serving_others() and root is None:
        raise InputError("This server shares no folder. Upload your files instead.")
    try:
        if root is None or not serving_others():
            path = Path(text).expanduser().resolve()
        elif not (path := (root / text).resolve()).is_relative_to(root):
            raise InputError("That lies outside the folder this server shares. Name one inside it.")
        if text and path.exists():
            return path
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError):
        pass
    raise InputError(f"There is no file or folder {text!r}. Check the spelling.")


def _open_to_others() -> bool:
    return _flag("SIGCCA_SHARED") or not is_loopback(st.get_option("server.address"))


def _host_of(address: str) -> str | None:
    try:
        return urlsplit(address).hostname
    except ValueError:
        return None


def _flag(name: str) -> bool:
    return os.environ.get(name, "") not in ("", "0")
