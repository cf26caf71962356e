"""Everything that belongs to one browser tab, and is cleared away when it has gone."""

import shutil
import tempfile
import threading
import uuid
import weakref
from collections.abc import Callable, Hashable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import streamlit as st

from sigcca import datasets
from sigcca.analysis.result import Result
from sigcca.data.dataset import Dataset, loaded_by
from sigcca.datasets.catalogue import default_dataset
from sigcca.errors import InputError
from sigcca.export import link
from sigcca.settings import ALL_FOLDS, Settings
from sigcca.ui import caches, hosting
from sigcca.ui.jobs import FITTING, Job, Lane


class Visitor:
    """settings   what the controls say
    own_data   the user's recordings as loaded; analysed while `settings.dataset` is None
    shown      the last good result
    opened     a saved analysis, shown in place of `shown`
    reference  the analysis that new people are scored against
    studies    the Compare page's designs, by the data that they are for
    drawn      by name, the figures that a move of Q may leave as they are
    stopped    the key of the job that was last stopped, which must not start again by itself
    """

    def __init__(self, settings: Settings) -> None:
        self.token = uuid.uuid4().hex
        self.settings = settings
        self.own_data: Dataset | None = None
        self.shown: Result | None = None
        self.opened: Result | None = None
        self.reference: Result | None = None
        self.studies: dict[Hashable, Any] = {}
        self.drawn: dict[str, Any] = {}
        self.stopped: Hashable = None
        self.jobs: dict[str, Job] = {}
        self._set_aside: dict[str | None, Settings] = {}
        self._clean_ups: list[Callable[[], Any]] = [partial(caches.forget, self.token)]
        self._leave = weakref.finalize(self, _leave, self.token, self.jobs, self._clean_ups)

    @property
    def has_left(self) -> bool:
        return not self._leave.alive

    def leave(self, *clean_ups: Callable[[], Any]) -> None:
        """Stop all work and let go of all data, although Streamlit may still hold the session."""
        self._clean_ups += clean_ups
        self.own_data = self.shown = self.opened = self.reference = None
        self.drawn = {}
        self._leave()

    @cached_property
    def folder(self) -> Path:
        """A temporary folder of this visitor's own."""
        folder = Path(tempfile.mkdtemp(prefix="sigcca-"))
        self._clean_ups.append(partial(shutil.rmtree, folder, ignore_errors=True))
        return folder

    def change(self, **changes: Any) -> None:
        self.settings = self.settings.replace(**changes)

    def switch_to(self, dataset: str | None) -> None:
        """Each dataset keeps the settings it was left with."""
        self._set_aside[self.settings.dataset] = self.settings
        self.settings = self._set_aside.get(dataset, self.usual(dataset))

    @staticmethod
    def usual(dataset: str | None) -> Settings:
        settings = Settings() if dataset is None else datasets.defaults(dataset)
        return settings.replace(fold=ALL_FOLDS)

    @staticmethod
    def opening() -> Settings:
        """What a newcomer sees: c-VEP with the least training that there can be, one trial."""
        usual = Visitor.usual(default_dataset())
        return (
            usual.replace(training_duration=usual.trial_duration)
            if usual.dataset == "cvep"
            else usual
        )

    def adopt(self, data: Dataset, settings: Settings, uploads: Path | None = None) -> None:
        """Analyse these recordings from now on, in place of any earlier ones.

        Downloads carry their history, which must name neither `uploads` nor a server's folders.
        """
        hidden = "" if hosting.serving_others() else uploads
        if (call := data.history.loading) and hidden is not None:
            data = loaded_by(call.without_folders(str(hidden)), data)
        self.switch_to(None)
        self._forget_fits()
        self.own_data, self.settings, self.shown = data, settings, None

    def start_again(self) -> None:
        """Let go of the user's recordings, with their settings, designs and result."""
        self._forget_fits()
        self.own_data, self.settings, self.shown = None, self.usual(None), None
        self.studies = {key: own for key, own in self.studies.items() if isinstance(key, str)}

    def _forget_fits(self) -> None:
        for slot in [slot for slot, job in self.jobs.items() if job.lane in FITTING]:
            self.stop(slot)
        self.drawn = {}
        caches.forget(self.token)

    def start(self, slot: str, key: Hashable, work: Callable[[], Any], lane: Lane) -> Job:
        """The job for `key`, in place of whatever this visitor was waiting for in `slot`."""
        if not self.awaits(slot, key):
            self.stop(slot)
            self.jobs[slot] = lane.submit(key, work, self.token)
        return self.jobs[slot]

    def awaits(self, slot: str, key: Hashable) -> bool:
        return slot in self.jobs and self.jobs[slot].key == key

    def stop(self, slot: str) -> None:
        if job := self.jobs.pop(slot, None):
            job.lane.release(job, self.token)


def visitor() -> Visitor:
    """This session's; a new one starts from the link that it came by."""
    if "visitor" not in st.session_state:
        query, settings = st.query_params.to_dict(), Visitor.opening()
        try:
            if link.names_settings(query):
                settings = link.from_query(query, default_dataset())
        except InputError as error:
            st.session_state["problem"] = (
                f"This link is damaged, so the defaults are shown. {error}"
            )
        st.session_state["visitor"] = Visitor(settings)
    return st.session_state["visitor"]


def _leave(token: str, jobs: dict[str, Job], clean_ups: list[Callable[[], Any]]) -> None:
    def clear() -> None:
        for job in list(jobs.values()):
            job.lane.release(job, token)
        for job in list(jobs.values()):
            # A stopped job may still be writing into the folder that is about to go.
            job.finished.wait(0 if job.owners else 30)
        jobs.clear()
        for clean_up in clean_ups:
            clean_up()

    # The collector may call this from inside a cache's or a lane's lock.
    if threading.main_thread().is_alive():
        threading.Thread(target=clear).start()
    else:
        clear()
