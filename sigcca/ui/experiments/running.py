"""Starting, following and stopping an experiment."""

from contextlib import closing
from functools import partial
from pathlib import Path

import streamlit as st

from sigcca._utils.progress import checkpoint
from sigcca.analysis.cost import duration_text
from sigcca.data.dataset import Dataset
from sigcca.experiments.folder import MANIFEST, Folder, plan_to_run, usual_path
from sigcca.experiments.plan import Plan, expected_seconds
from sigcca.experiments.runner import run
from sigcca.ui import caches, hosting, jobs, waiting, widgets
from sigcca.ui.experiments import results
from sigcca.ui.experiments.sidebar import Request
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

_SLOT = "experiment"
_REFRESH_SECONDS = 1.5


def offer(data: Dataset, request: Request) -> Plan:
    """The plan that the sidebar's choices lead to."""
    who, plan = visitor(), plan_to_run(request.plan, data, _path)
    if _SLOT in who.jobs:
        return plan
    path = _path(plan)
    begun = (path / MANIFEST).exists()
    known: Folder | None = st.session_state.get("begun")
    if begun and (known is None or known.path != path):
        known = st.session_state["begun"] = st.session_state["experiment"] = Folder.open(path)
    remaining = known.remaining() if begun and known else plan.tasks
    amounts = ", ".join(f"{plan.amount(level):.3g}" for level in plan.levels)
    draws = f"{plan.draws} draws"
    if plan.kind == "group":
        draws = f"up to {plan.draws} group(s) × {plan.folds} folds"
    seconds = expected_seconds(plan, data, remaining)
    left = f"About **{duration_text(seconds)}**." if remaining else "**Done.**"
    with st.container(horizontal=True, vertical_alignment="center", border=True, key="plan"):
        badge = widgets.simulated_badge(data.simulated)
        st.markdown(
            f"{badge} {plan.title} at {amounts} {plan.unit}, with {draws} each. {left}",
            width="stretch",
        )
        if remaining and st.button(
            "Resume" if begun else "Start", type="primary", icon=":material/play_arrow:"
        ):
            folder = Folder.begin(path, plan)
            st.session_state["begun"] = st.session_state["experiment"] = folder
            work = partial(_work, data, folder, request)
            who.start(_SLOT, (who.token, path), work, jobs.EXPERIMENTS)
            st.rerun()
    return plan


def show(offered: Plan | None) -> None:
    who = visitor()
    if _SLOT in who.jobs and not who.jobs[_SLOT].finished.is_set():
        _mark_if_other(st.session_state["begun"], offered)
        _follow()
        return
    if job := who.jobs.pop(_SLOT, None):
        try:
            job.outcome()
        except Exception as error:
            st.session_state["problem"] = widgets.explained(error)
        st.rerun()
    if (folder := st.session_state.get("experiment")) is None:
        st.caption(
            "The methods are fitted again and again, on random training sets or groups, and tested "
            "on trials that they have not seen. Curves fill in here as results arrive; you can "
            "visit other pages meanwhile."
        )
        return
    _mark_if_other(folder, offered)
    results.draw(folder, running=False)
    if not hosting.serving_others():
        st.caption(f"The results are in {plain(folder.path)}")


def forget_own() -> None:
    """Take experiments on the user's recordings off the page. Their folders stay."""
    for key in ("begun", "experiment"):
        if key in st.session_state and st.session_state[key].plan.settings.dataset is None:
            del st.session_state[key]
    if "begun" not in st.session_state:
        visitor().stop(_SLOT)


def _mark_if_other(folder: Folder, offered: Plan | None) -> None:
    if offered and usual_path(offered) != usual_path(folder.plan):
        st.info(
            "The results below are of another experiment than the one that is set up now: the "
            "data, the settings or the amounts differ.",
            icon=":material/history:",
        )


@st.fragment(run_every=_REFRESH_SECONDS)
def _follow() -> None:
    job = visitor().jobs.get(_SLOT)
    if job is None or job.finished.is_set():
        st.rerun()
    folder: Folder = st.session_state["begun"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        # The job's own fraction is that of whichever fit is under way.
        _, doing = waiting.progress_of(job, "The experiment")
        st.progress(len(folder.finished()) / len(folder.plan.tasks), doing)
        st.button(
            "Stop",
            icon=":material/stop:",
            on_click=waiting.stop,
            args=(_SLOT,),
            help="Finished tasks are kept, and you can resume.",
        )
    with widgets.reporting():
        results.draw(folder, running=True)


def _path(plan: Plan) -> Path:
    return (visitor().folder if hosting.serving_others() else Path.cwd()) / usual_path(plan)


def _work(data: Dataset, folder: Folder, request: Request) -> None:
    total, done = len(folder.plan.tasks), len(folder.finished())
    _, workers, scheduler = request
    tasks = run(data, folder, workers=workers, scheduler=scheduler, reuse=caches.PRODUCTS)
    with closing(tasks):
        for count, _ in enumerate(tasks, done + 1):
            checkpoint(f"{count} of {total} tasks", count / total)
