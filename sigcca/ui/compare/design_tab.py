"""The Design tab: tables that are uploaded or typed, and runs that showed one stimulus."""

from collections.abc import Sequence
from itertools import product

import streamlit as st

from sigcca.errors import InputError
from sigcca.io.text import column_key
from sigcca.studies.design import comparable
from sigcca.studies.design_files import MOST_BYTES, RUN, SUBJECT, design_from_bytes, typed
from sigcca.ui import uploads, widgets
from sigcca.ui.compare import designs
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

_OWNERS = {"subject": (SUBJECT,), "run": (RUN,), "subject and run": (SUBJECT, RUN)}


def draw(subjects: Sequence[str], runs: Sequence[str]) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        with widgets.reporting():
            upload()
        _tables(subjects, runs)
    with right, widgets.reporting():
        _typed_column(subjects, runs)
        if len(runs) > 1 and not visitor().opened:
            _same_stimulus(runs)


def upload() -> None:
    about = (
        "CSV, TSV or xlsx with a column `subject`, `run` or both, and a column for each condition, "
        "group or score. BIDS' participants.tsv will do."
    )
    for name, file in uploads.take(
        "A table of conditions, groups or scores",
        "design",
        help=about,
        max_upload_size=MOST_BYTES // 10**6,
    ):
        if len(content := file.read(MOST_BYTES + 1)) > MOST_BYTES:
            raise InputError(f"{name} is over {MOST_BYTES / 1e6:g} MB. Is it the design table?")
        table = design_from_bytes(name, content)
        designs.study().add(name, table)
        st.session_state["compare_by wanted"] = comparable(table)[0]
        st.rerun()


def _tables(subjects: Sequence[str], runs: Sequence[str]) -> None:
    study, columns = designs.study(), designs.columns(subjects, runs)
    tables = {origin: table for name, (origin, table) in columns.items() if name != RUN}
    for number, (origin, table) in enumerate(tables.items()):
        used = [
            name
            for name in table
            if name not in columns or name == RUN or columns[name][0] == origin
        ]
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**From {plain(origin)}**", width="stretch")
            if origin in study.tables:
                st.button(
                    "Remove",
                    f"remove design {number}",
                    on_click=study.tables.pop,
                    args=(origin, None),
                )
        st.dataframe(table[used], hide_index=True, height=min(250, 38 + 35 * len(table)))


def _typed_column(subjects: Sequence[str], runs: Sequence[str]) -> None:
    import pandas as pd

    st.markdown("**Type a column**")
    with st.container(horizontal=True):
        name = st.text_input("Its name", "group", width=180, **widgets.kept("typed_name")).strip()
        owner = widgets.pick("One cell for each", "typed_owner", list(_OWNERS), width=180)
    keys, origin = _OWNERS[owner], f"your typing ({name})"
    rows = list(product(*({SUBJECT: subjects, RUN: runs}[key] for key in keys)))
    earlier = designs.study().tables.get(origin)
    known = {} if earlier is None else earlier.attrs["cells"]
    cells = pd.DataFrame(rows, columns=keys).assign(value=[known.get(row, "") for row in rows])
    with st.form("typed column", border=False):
        edited = st.data_editor(
            cells,
            key=f"typed {hash((name, *rows))}",
            hide_index=True,
            disabled=keys,
            height=min(250, 38 + 35 * len(rows)),
            column_config={"value": st.column_config.TextColumn(name)},
        )
        if not st.form_submit_button("Use this column"):
            return
    values = edited["value"].fillna("").tolist()
    if column_key(name) in ("", SUBJECT, RUN) or not any(values):
        raise InputError("Name the column, other than subject or run, and fill in its cells.")
    table = typed([*keys, name], [[*row, value] for row, value in zip(rows, values, strict=True)])
    table.attrs["cells"] = dict(zip(rows, values, strict=True))
    designs.study().add(origin, table)
    st.session_state["compare_by wanted"] = comparable(table)[0]
    st.rerun()


def _same_stimulus(runs: Sequence[str]) -> None:
    sets = visitor().settings.same_stimulus
    st.markdown("**Runs that showed the same stimulus**")
    st.caption(
        "They are tested in the same fold, and their conditions can be told from the stimulus. "
        "Runs with the same audio, video or features are found without this."
    )
    for number, own in enumerate(sets):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(" and ".join(own)), width="stretch")
            rest = [other for other in sets if other != own]
            st.button("Remove", f"remove set {number}", on_click=state_sets, args=(rest,))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect(
            "Runs", runs, key=f"same_stimulus_{len(sets)}", label_visibility="collapsed"
        )
        st.button(
            "They did", disabled=len(chosen) < 2, on_click=state_sets, args=([*sets, chosen],)
        )


def state_sets(sets: Sequence[Sequence[str]]) -> None:
    visitor().change(same_stimulus=sets)
