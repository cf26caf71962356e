"""What visitors may do: everything on their own machine, else what the host allows."""

import ipaddress
import os
from pathlib import Path

import streamlit as st

from sigcca.errors import InputError


def is_loopback(address: str | None) -> bool:
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def serving_others() -> bool:
    return _flag("SIGCCA_SHARED") or not is_loopback(st.get_option("server.address"))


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


def _flag(name: str) -> bool:
    return os.environ.get(name, "") not in ("", "0")
