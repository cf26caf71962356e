"""Starts the dashboard's server."""

import os
import socket
import threading
from pathlib import Path

from streamlit import net_util
from streamlit.web import cli

from sigcca._utils.locations import APP_FOLDER
from sigcca.errors import InputError
from sigcca.ui import warm_up
from sigcca.ui.hosting import cap_memory, is_loopback

_EVERY_ADDRESS = ("0.0.0.0", "::")


def serve(
    host: str,
    port: int | None,
    *,
    shared: bool,
    folder: Path | None,
    allow_downloads: bool,
    allow_cluster: bool,
    open_browser: bool,
) -> None:
    shared = shared or not is_loopback(host)
    _require_address(host, port)
    choices = {
        "SIGCCA_SHARED": shared,
        "SIGCCA_ALLOW_DOWNLOADS": allow_downloads,
        "SIGCCA_ALLOW_CLUSTER": allow_cluster,
    }
    os.environ.update({name: "1" for name, chosen in choices.items() if chosen})
    if folder:
        os.environ["SIGCCA_FOLDER"] = str(folder.resolve())
    if shared:
        cap_memory()
    # Streamlit would ask an outside host for this machine's address, to judge a foreign origin.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    ahead = warm_up.for_a_class if shared else warm_up.for_one_visitor
    threading.Thread(target=ahead, daemon=True).start()
    cli.main(["run", str(APP_FOLDER / "app.py"), *options(host, port, shared, open_browser)])


def options(host: str, port: int | None, shared: bool, open_browser: bool) -> list[str]:
    """Streamlit's flags. It finds the theme by itself, in .streamlit/ beside app.py."""
    name = socket.gethostname() if host in _EVERY_ADDRESS else host
    flags = [f"--server.address={host}", f"--browser.serverAddress={name}"]
    flags.append("--browser.gatherUsageStats=false")
    if port is not None:
        flags.append(f"--server.port={port}")
    if shared or not open_browser:
        flags.append("--server.headless=true")
    if not shared:
        # This server can read the user's folders, so no other site's name may lead to it.
        flags += [f"--server.allowedHosts={known}" for known in {"localhost", "127.0.0.1", host}]
    return flags


def _require_address(host: str, port: int | None) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, OverflowError) as error:
        raise InputError(
            f"The server cannot listen on {host}{f':{port}' if port else ''} ({error}). "
            "Choose another --port or --host."
        ) from None
