"""ISC against training duration, filling in as its fits are made."""

from collections.abc import Hashable, Iterator
from functools import partial

import streamlit as st

from sigcca.analysis.cost import seconds_for
from sigcca.analysis.result import Result
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.plots import training
from sigcca.plots.gallery import marked_simulated
from sigcca.plots.training import TrainingPoint
from sigcca.settings import Settings
from sigcca.splits import most_to_train_on
from sigcca.ui import caches, jobs, source, waiting, widgets
from sigcca.ui.explore import fitting
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

SLOT = "training curve"


def draw(result: Result, analysed: Dataset | None) -> None:
    who = visitor()
    if analysed is None or result.partial or result.settings != who.settings:
        who.stop(SLOT)
        st.info("This curve needs the recordings, and the fit at the slider to be complete.")
        return
    data, owner = source.prepared(who.settings), source.owner(who.settings)
    usual = who.settings.replace(n_components=1, training_duration=None)
    counts, seconds = _doubling(most_to_train_on(data, usual)), data.trial_lengths[0] / data.sfreq
    planned = [usual.replace(training_duration=count * seconds) for count in counts]
    known = [caches.SMALL.peek(_key(data, settings, owner)) for settings in planned]
    points = [p for p in known if isinstance(p, TrainingPoint)]
    alike = [point for point in points if point.subjects == result.about.subjects]
    lacking = [count for count, found in zip(counts, known, strict=True) if found is None]
    figure = training.against_training(
        alike, result, [n * seconds / 60 for n in counts], len(lacking)
    )
    widgets.chart(marked_simulated(figure, result.about.simulated), "isc_against_training")

    if lacking:
        key, a_fold = (SLOT, *_key(data, usual, owner)), partial(seconds_for, data, settings=usual)
        quick = a_fold(counts[-1]) <= waiting.HEAVY_SECONDS
        cost = (len(result.folds) or 1) * sum(map(a_fold, lacking))
        by_itself = who.awaits(SLOT, key) or (quick and who.stopped != key)
        if by_itself or waiting.is_asked_for("Compute the curve", cost):
            lane = jobs.CURVES if quick else jobs.HEAVY
            who.start(SLOT, key, lambda: _filling_in(data, planned, owner, quick), lane)
            waiting.follow(SLOT, "Fitting", lambda done: (done or 0) > len(counts) - len(lacking))
    reasons = [found for found in known if isinstance(found, str)]
    reasons += ["Other subjects have enough data there."] * (len(points) - len(alike))
    if reasons:
        left_out = f"{len(reasons)} of {len(counts)} durations are left out. {reasons[0]}"
        st.caption(plain(left_out))
    st.caption(training.CAPTION)


def _doubling(most: int) -> list[int]:
    return [2**power for power in range(most.bit_length()) if 1.4 * 2**power < most] + [most]


def _key(data: Dataset, settings: Settings, owner: str | None) -> tuple[Hashable, ...]:
    return owner, "training point", data.digest, settings


def _filling_in(
    data: Dataset, planned: list[Settings], owner: str | None, keep_fits: bool
) -> Iterator[int]:
    """How many are done. Large fits are not kept, lest they push out the one at the slider."""

    def point(settings: Settings) -> TrainingPoint | str:
        try:
            return TrainingPoint.of(fitting.compute(data, settings, owner, keep=keep_fits))
        except InputError as error:
            return str(error)

    for done, settings in enumerate(planned, 1):
        caches.SMALL.get(_key(data, settings, owner), partial(point, settings))
        yield done
