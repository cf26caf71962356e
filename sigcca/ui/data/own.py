"""The user's own recordings, from files to a Dataset in three steps."""

from functools import partial
from typing import Any

import streamlit as st

from sigcca.io import Inventory, LineUp, Loaded, LoadOptions, assemble, montage_names
from sigcca.io.lineup.runs import Schedule
from sigcca.io.options import BAD_CHANNELS
from sigcca.io.reading.coverage import expected_coverage
from sigcca.io.reading.features import MEDIA_FEATURES, offered_by, usual_features
from sigcca.io.source import MEDIA
from sigcca.plots.timeline import timeline
from sigcca.preprocessing.channel_names import clean_name
from sigcca.preprocessing.selection import WORKING_RATE
from sigcca.ui import jobs, uploads, waiting
from sigcca.ui.data import own_files, own_lineup, presets
from sigcca.ui.data.own_files import OwnFiles
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor
from sigcca.ui.widgets import chart, kept

_UPLOADED = "a file of positions"
_NAMED = "named channels"
_MOST_PROBLEMS = 8


def draw() -> bool:
    """Whether some are loaded."""
    who, files = visitor(), own_files.own_files()
    st.subheader("Your own recordings", anchor=False)
    # Once they are loaded, the steps fold away to make room for the signals.
    unloaded = files.changes_when_loaded != files.changes
    with st.expander("1. Files", expanded=unloaded, icon=":material/folder_open:"):
        inventory = own_files.draw()
    for problem in inventory.problems[:_MOST_PROBLEMS] if inventory else ():
        st.warning(plain(problem.message), icon=":material/warning:")
    if inventory and len(inventory.problems) > _MOST_PROBLEMS:
        st.caption(f"And {len(inventory.problems) - _MOST_PROBLEMS} more files cannot be read.")
    if inventory and not inventory.recordings:
        st.info("No recording is among these files yet.", icon=":material/info:")
    if inventory and inventory.recordings:
        with st.expander("2. Line up", expanded=unloaded, icon=":material/table_rows:"):
            lineup, missing, schedule = own_lineup.draw(files, inventory)
        with st.expander(
            "3. Channels, stimulus features, montage and reference", icon=":material/tune:"
        ):
            options = _load_options(files, inventory, missing)
        key = (who.token, "load", files.changes, lineup.rows, options)
        loaded = files.loaded[1] if files.loaded and files.loaded[0] == key else None
        with st.expander("Timeline", expanded=True, icon=":material/view_timeline:"):
            _timeline(files, inventory, lineup, schedule, loaded, missing)
        presets.draw()
        _load(files, inventory, lineup, options, key, settled=not schedule.questions)
        if loaded:
            _cuts(loaded, inventory)
    return who.own_data is not None


def _timeline(
    files: OwnFiles,
    inventory: Inventory,
    lineup: LineUp,
    schedule: Schedule,
    loaded: Loaded | None,
    missing: str,
) -> None:
    def figure() -> Any:
        coverage = loaded.coverage if loaded else expected_coverage(schedule.runs)
        return timeline(inventory, lineup, coverage)

    caption = "Each subject's files, one after another. "
    if schedule.questions:
        caption += "The runs appear once the questions under *Line up* are settled."
    else:
        caption += "*Kept* is the share of all runs' time in which the subject has data"
        caption += "." if loaded else ", going by the files' headers."
    given = (lineup.rows, missing, loaded and loaded.coverage)
    chart(files.once("timeline", given, figure), "timeline", caption)


def _load_options(files: OwnFiles, inventory: Inventory, missing: str) -> LoadOptions:
    every = list(dict.fromkeys(clean_name(n) for s in inventory.recordings for n in s.channels))
    kinds = sorted(
        {kind for s in inventory.recordings for kind in s.kinds} & {"eeg", "mag", "grad"}
    )
    left, middle, right = st.columns(3)
    with left:
        channels = st.multiselect(
            "Channels",
            [*(kinds if len(kinds) > 1 else ()), *every],
            placeholder="All EEG and MEG",
            **kept("channels", "Triggers, eye channels and the like are left out by themselves."),
        )
        features = _features(inventory)
        rate = st.number_input(
            "Highest rate kept (Hz)",
            8.0,
            value=WORKING_RATE,
            format="%g",
            **kept(
                "max_sfreq",
                "Recordings are reduced to this rate as they are read; very large ones to less.",
            ),
        )
    with middle:
        bads = st.multiselect(
            "Bad channels",
            every,
            placeholder="Those the files mark",
            **kept("bads", "For all subjects. One subject's can be left out under Check."),
        )
        treatment = st.selectbox(
            "Bad channels are treated by", BAD_CHANNELS, **kept("bad_channels")
        )
        reference: Any = st.selectbox(
            "Reference",
            ["none", "mastoids", "average", _NAMED],
            **kept("reference", "*none* keeps the recordings' own. The paper uses the mastoids."),
        )
        if reference == _NAMED:
            reference = st.multiselect("Reference channels", every, **kept("references"))
    with right:
        montage = st.selectbox(
            "Montage",
            ["auto", "none", _UPLOADED, *montage_names()],
            **kept(
                "montage",
                "*auto* takes the files' positions, or the cap that best fits the names. Without "
                "positions, maps become bar charts.",
            ),
        )
        if montage == _UPLOADED:
            montage = _uploaded_montage(files)
    return LoadOptions(
        channels=tuple(channels) or None,
        features=tuple(features) or None,
        montage=montage,
        bads=tuple(bads),
        bad_channels=treatment,
        reference=reference,
        missing=missing,
        max_sfreq=rate,
    )


def _features(inventory: Inventory) -> list[str]:
    offered = list(dict.fromkeys(n for source in inventory.stimuli for n in offered_by(source)))
    if len(offered) < 2:
        return []
    usual, about = "The file's default", None
    if all(source.format in MEDIA for source in inventory.stimuli):
        usual = ", ".join(usual_features(inventory.stimuli) or offered[:1])
        about = "\n\n".join(f"**{name}**: {MEDIA_FEATURES[name]}." for name in offered)
    return st.multiselect(
        "Stimulus features", offered, placeholder=usual, **kept("features", about)
    )


def _uploaded_montage(files: OwnFiles) -> str:
    for name, content in uploads.take("Positions", "montage"):
        for old in files.montages.names:
            files.montages.remove(old)
        files.montages.add(name, content)
        files.loaded = None
    if not files.montages.names:
        return "auto"
    st.caption(plain(files.montages.names[0]))
    return str(files.montages.folder / files.montages.names[0])


def _load(
    files: OwnFiles,
    inventory: Inventory,
    lineup: LineUp,
    options: LoadOptions,
    key: tuple[object, ...],
    settled: bool,
) -> None:
    who = visitor()
    current = files.loaded is not None and files.loaded[0] == key
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(
            "Load", type="primary", icon=":material/play_arrow:", disabled=current or not settled
        )
        if not settled:
            st.caption("Settle the questions under *Line up* first.")
        elif current:
            st.markdown(":green[:material/check_circle:] Loaded. Check the signals below.")
        elif who.own_data is not None:
            st.caption("What is loaded below is from before these changes.")
    if pressed:
        cache, name = own_files.cache_for(files), files.path.stem if files.path else "Your data"
        work = partial(assemble, inventory, lineup, options, cache=cache, name=name)
        who.start("load", key, work, jobs.FILES)
    if who.awaits("load", key):
        loaded: Loaded = waiting.wait("load", "Loading", stoppable=True)
        who.adopt(loaded.data, presets.settings_for(loaded.data), files.montages.folder)
        files.loaded, files.changes_when_loaded = (key, loaded), files.changes
        st.rerun()


def _cuts(loaded: Loaded, inventory: Inventory) -> None:
    for problem in loaded.problems:
        if problem not in inventory.problems:
            st.warning(plain(problem.message), icon=":material/warning:")
    names = ("Subject", "Run", "File", "Cut before (s)", "Kept (s)", "Cut after (s)")
    with st.expander("What was cut to the common length", icon=":material/content_cut:"):
        st.dataframe(
            [dict(zip(names, cut, strict=True)) for cut in loaded.cuts],
            hide_index=True,
            column_config=dict.fromkeys(names[3:], st.column_config.NumberColumn(format="%.3f")),
        )
