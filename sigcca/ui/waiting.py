"""Waiting for a background job on the page: progress, the place in the queue, and Stop."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from sigcca._utils.cache import ByteCache
from sigcca.analysis.cost import duration_text
from sigcca.ui import jobs, widgets
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

T = TypeVar("T")

# What takes longer than this waits for a click, and queues with the other heavy work.
HEAVY_SECONDS = 2.0
_POLL_SECONDS, _LOOKS_A_POLL = 0.25, 10
FOLLOWED = "followed job"


class _Followed(NamedTuple):
    slot: str
    where: Any
    wait_for_more: Callable[[], None]


def lane_for(seconds: float) -> jobs.Lane:
    return jobs.HEAVY if seconds > HEAVY_SECONDS else jobs.LIGHT


def wait(
    slot: str,
    label: str,
    *,
    stoppable: bool = False,
    enough: Callable[[Any], bool] = lambda so_far: False,
) -> Any:
    """The outcome of the visitor's job in `slot`, or what it has so far once that is `enough`.

    A rerun interrupts the wait, not the job.
    """
    who = visitor()
    job = who.jobs[slot]
    place = st.empty()

    def is_over() -> bool:
        looks = 1 if jobs.is_crowded() else _LOOKS_A_POLL
        visitor()  # Reading the session's state lets Streamlit interrupt.
        pause = _POLL_SECONDS / looks
        return any(job.finished.wait(pause) or enough(job.so_far) for _ in range(looks))

    if not is_over():
        row = place.container(horizontal=True, vertical_alignment="bottom")
        bar = row.empty()
        bar.progress(*(sent := progress_of(job, label)))
        if stoppable:
            row.button(
                "Stop", icon=":material/stop:", key=f"stop {slot}", on_click=stop, args=(slot,)
            )
        while not is_over():
            if (now := progress_of(job, label)) != sent:
                bar.progress(*(sent := now))
        place.empty()
    if not job.finished.is_set():
        return job.so_far
    if who.jobs.get(slot) is job:
        del who.jobs[slot]
    try:
        return job.outcome()
    except jobs.Stopped:
        st.rerun()


def follow(
    slot: str,
    label: str,
    is_more: Callable[[Any], bool],
    keep: Callable[[Any], None] = lambda so_far: None,
) -> None:
    """At `carry_on`, wait in this place until the job has more to show, and `keep` that."""
    where = st.container()

    def wait_for_more() -> None:
        who = visitor()
        key = who.jobs[slot].key
        try:
            keep(wait(slot, label, stoppable=True, enough=is_more))
        except Exception:
            who.stopped = key  # What has failed must not start again by itself.
            raise

    st.session_state[FOLLOWED] = _Followed(slot, where, wait_for_more)


def is_following(slot: str) -> bool:
    return FOLLOWED in st.session_state and st.session_state[FOLLOWED].slot == slot


def carry_on() -> None:
    """Once the page is drawn: if it follows a job, draw it again when that has more."""
    if followed := st.session_state.pop(FOLLOWED, None):
        with followed.where, widgets.reporting():
            followed.wait_for_more()
            st.rerun()


def run(label: str, key: Hashable, work: Callable[[], T], lane: jobs.Lane) -> T:
    """Start the job for `key`, unless it is under way, and wait for it."""
    visitor().start(label, key, work, lane)
    return wait(label, label)


def progress_of(job: jobs.Job, label: str) -> tuple[float, str]:
    if ahead := job.lane.ahead_of(job):
        return 0.0, f"{label}: queued, with {ahead} ahead on this server"
    return min(max(job.share_done, 0.0), 1.0), plain(job.stage or label) + "…"


def stop(slot: str) -> None:
    who = visitor()
    if slot in who.jobs:
        who.stopped = who.jobs[slot].key
    who.stop(slot)


def cached(cache: ByteCache, key: Hashable, work: Callable[[], T], label: str, seconds: float) -> T:
    """From the cache, or computed now behind a progress bar."""
    if (found := cache.peek(key)) is not None:
        return found
    return run(label, key, lambda: cache.get(key, work), lane_for(seconds))


def on_request(
    cache: ByteCache, key: Hashable, work: Callable[[], T], label: str, seconds: float
) -> T | None:
    """Like `cached`, but heavy work is offered on a button named `label`, and can be stopped."""
    if seconds <= HEAVY_SECONDS or cache.peek(key) is not None:
        return cached(cache, key, work, label, seconds)
    if not (visitor().awaits(label, key) or is_asked_for(label, seconds)):
        return None
    visitor().start(label, key, lambda: cache.get(key, work), jobs.HEAVY)
    return wait(label, label, stoppable=True)


def is_asked_for(label: str, seconds: float) -> bool:
    """Offers work of this length on a button, which goes once it is pressed."""
    offer = st.empty()
    if pressed := offer.button(f"{label} (about {duration_text(seconds)})", key=f"start {label}"):
        offer.empty()
    return pressed
