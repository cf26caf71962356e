"""Step 1 with the user's own recordings: getting the files in."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import streamlit as st

from sigcca.errors import InputError
from sigcca.io import Inventory, LineUp, Loaded, Workspace, limits, scan
from sigcca.io.lineup.edits import Edits
from sigcca.ui import hosting, jobs, uploads, waiting, widgets
from sigcca.ui.data import presets
from sigcca.ui.experiments import running
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

_T = TypeVar("_T")
_WAYS = {"files": "Files or a zip", "folder": "A folder", "path": "On this machine"}


@dataclass
class OwnFiles:
    """A visitor's files, and how far they have come. `changes` counts what outdates the scan."""

    recordings: Workspace = field(default_factory=Workspace)
    stimuli: Workspace = field(default_factory=Workspace)
    montages: Workspace = field(default_factory=Workspace)
    path: Path | None = None
    refused: list[str] = field(default_factory=list)
    changes: int = 0
    changes_when_loaded: int | None = None
    scanned: tuple[int, Inventory] | None = None
    table: LineUp | None = None
    edits: Edits = field(default_factory=Edits)
    loaded: tuple[object, Loaded] | None = None
    _last: dict[str, tuple[object, Any]] = field(default_factory=dict)

    def once(self, name: str, given: object, work: Callable[[], _T]) -> _T:
        """What `work` gave last time, unless the files or what it is `given` have changed."""
        if name not in self._last or self._last[name][0] != (self.changes, given):
            self._last[name] = (self.changes, given), work()
        return cast(_T, self._last[name][1])

    def close(self) -> None:
        for workspace in (self.recordings, self.stimuli, self.montages):
            workspace.close()
        self.scanned, self.loaded, self._last = None, None, {}

    @property
    def inputs(self) -> list[Path | Workspace]:
        return [given for given in (self.path, self.recordings.names and self.recordings) if given]


def own_files() -> OwnFiles:
    if "own files" not in st.session_state:
        st.session_state["own files"] = OwnFiles()
    return st.session_state["own files"]


def draw() -> Inventory | None:
    files = own_files()
    ways = [way for way in _WAYS if way != "path" or hosting.may_name_folders()]
    way = st.segmented_control(
        "Where are the files?",
        ways,
        format_func=_WAYS.__getitem__,
        default="files",
        required=True,
        **widgets.kept("way"),
    )
    left, right = st.columns(2)
    with left:
        if way == "path":
            _named_path(files)
        else:
            about = (
                "FIF, EDF, BDF, BrainVision, EEGLAB, GDF, XDF, EGI, CNT, Curry, Nihon Kohden, CTF, "
                "NEDF, BIDS, CND, npy, npz, mat or CSV, and the audio or video that was played. An "
                ".mff or .ds recording is a folder: upload it as one, or zip it. "
                f"Up to {limits.FILE_COUNT:,} files."
            )
            _take(files, files.recordings, "Recordings and audio or video", way, about)
    with right:
        about = "Only needed for stimulus files that are not recognised among the recordings."
        _take(files, files.stimuli, "Stimulus features (optional)", "stimuli", about)
    for message in files.refused:
        widgets.problem(message)
    if files.recordings.names or files.stimuli.names or files.path:
        _listing(files)
    return _inventory(files) if files.inputs else None


def _take(files: OwnFiles, workspace: Workspace, label: str, name: str, about: str) -> None:
    several = "directory" if name == "folder" else True
    arrived = uploads.take(label, name, accept_multiple_files=several, help=about)
    for index, (file_name, content) in enumerate(arrived):
        if index == 0:
            files.refused.clear()
        files.changes += 1
        try:
            workspace.add(file_name, content)
        except InputError as error:
            files.refused.append(str(error))


def _named_path(files: OwnFiles) -> None:
    label = (
        "A folder inside the one this server shares"
        if hosting.serving_others()
        else "A folder, zip or file"
    )
    with st.form("path", border=False):
        text = st.text_input(label, help="Read where it lies, so nothing is uploaded or copied.")
        if st.form_submit_button("Look there"):
            files.refused.clear()
            try:
                path = hosting.readable_path(text)
                if files.path not in (None, path):
                    # Another study may use the same file names.
                    files.table, files.edits = None, Edits()
                files.path = path
                files.changes += 1
            except InputError as error:
                files.refused.append(str(error))


def _listing(files: OwnFiles) -> None:
    def remove() -> None:
        for name in st.session_state["removed"]:
            files.recordings.remove(name)
            files.stimuli.remove(name)
        st.session_state["removed"] = []
        files.changes += 1

    def start_again() -> None:
        files.close()
        st.session_state["own files"] = OwnFiles(changes=files.changes + 1)
        st.session_state.pop(presets.SUITED, None)
        running.forget_own()
        visitor().start_again()

    names = [*files.recordings.names, *files.stimuli.names]
    with st.container(horizontal=True, vertical_alignment="center"):
        where = f" and {plain(files.path.name)}" if files.path else ""
        st.caption(f"{len(names)} uploaded file(s){where}", width="content")
        if names:
            with st.popover("Remove some", type="tertiary"):
                st.multiselect("Files to remove", names, key="removed", on_change=remove, width=400)
        st.button("Start again", type="tertiary", icon=":material/delete:", on_click=start_again)


def _inventory(files: OwnFiles) -> Inventory:
    if files.scanned is None or files.scanned[0] != files.changes:
        stimulus = files.stimuli if files.stimuli.names else None
        within = hosting.hosted_folder() if hosting.serving_others() else None
        work = partial(scan, files.inputs, stimulus, within=within, cache=cache_for(files))
        key = (visitor().token, "scan", files.changes)
        files.scanned = files.changes, waiting.run("Reading the headers", key, work, jobs.FILES)
    return files.scanned[1]


def cache_for(files: OwnFiles) -> Path | bool:
    """What is made of uploads goes when they go; the user's own folders use the lasting cache."""
    private = files.recordings.names or files.stimuli.names or hosting.serving_others()
    return files.recordings.cache if private else True
