"""Gets Explore its result: at once from a fit at hand, or through the queue."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from sigcca._utils.progress import checkpoint
from sigcca.analysis.cost import duration_text, seconds_for
from sigcca.analysis.dense_lags import dense_lags
from sigcca.analysis.paper_line import paper_line
from sigcca.analysis.result import Result
from sigcca.analysis.rho_path import PATH_COMPONENTS, PATH_RHOS
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.settings import Settings
from sigcca.splits import fixed_split, fold_settings
from sigcca.ui import caches, hosting, jobs, source, turns, waiting
from sigcca.ui.checking import checked
from sigcca.ui.explore.live_fit import Extra, LiveFit, fit_settings
from sigcca.ui.visitor import visitor

_SLOT, _AHEAD = "fit", "moves ahead"
_LABEL = "Fitting"
# On a laptop it draws with the same cores.
_SECONDS_FOR_THE_BROWSER, _SECONDS_BETWEEN_LOOKS = 1.0, 0.005


def fit_key(data: Dataset, settings: Settings, owner: str | None) -> Hashable:
    return owner, data.digest, fit_settings(settings)


def compute(
    data: Dataset,
    settings: Settings,
    owner: str | None,
    extra: Extra | None = None,
    *,
    keep: bool = True,
) -> Result:
    if not keep and caches.FITS.peek(fit_key(data, settings, owner)) is None:
        return _new_fit(data, settings, owner).result(settings, extra)
    *_, result = _filling_in(data, settings, owner, extra)
    return result


def _filling_in(
    data: Dataset, settings: Settings, owner: str | None, extra: Extra | None = None
) -> Iterator[Result]:
    key = fit_key(data, settings, owner)
    fit = caches.FITS.get(key, lambda: _new_fit(data, settings, owner))
    with _growing(fit, key, owner):
        yield from fit.filling_in(settings, extra)


@contextmanager
def _growing(fit: LiveFit, key: Hashable, owner: str | None) -> Iterator[None]:
    """The cache weighs it again afterwards, unless its owner has let go of the data meanwhile."""
    try:
        yield
    finally:
        if owner is None or caches.FITS.peek(key) is fit:
            caches.FITS.put(key, fit)


def _new_fit(data: Dataset, settings: Settings, owner: str | None) -> LiveFit:
    return LiveFit(data, settings, caches.PRODUCTS, checked(data, settings, owner))


def data_of(result: Result, data: Dataset | None) -> Dataset | None:
    """The prepared data of the subjects whom the result kept, or None if it is of other data."""
    if data is None or data.digest != result.about.digest:
        return None
    if data.subjects == result.about.subjects:
        return data
    return data.select([data.subjects.index(subject) for subject in result.about.subjects])


def bring_up_to_date(data: Dataset, pressed: bool) -> None:
    """Sets the visitor's `shown` where that is quick, and has the page follow what is to come."""
    who = visitor()
    settings, owner = who.settings, source.owner(who.settings)
    key = (fit_key(data, settings, owner), settings)
    if not who.awaits(_SLOT, key):
        who.stop(_SLOT)
    unseen = who.shown is None or who.shown.about.digest != data.digest
    current = who.shown if who.shown and not unseen and who.shown.settings == settings else None
    if current and not current.partial:
        if pressed:
            st.toast("The result is up to date.", icon=":material/check:")
        return

    who.stop(_AHEAD)
    fit = caches.FITS.peek(key[0])
    if fit is not None and fit.is_ready(settings):
        who.stop(_SLOT)
        with turns.TURNS.taken(turns.MOVE):
            who.shown = compute(data, settings, owner)
        return
    folds = fold_settings(data, settings)
    seconds = seconds_for(data, len(fixed_split(data, folds[0]).train), settings)
    quick = seconds <= waiting.HEAVY_SECONDS
    # New data is fitted unasked, unless that would spend minutes on needless lags.
    welcome = unseen and not dense_lags(data, settings)
    by_itself = (welcome or fit or quick) and who.stopped != key
    if not (pressed or who.awaits(_SLOT, key) or by_itself):
        state = "The result below is out of date." if who.shown else "Nothing is fitted yet."
        st.warning(
            f"{'Not every fold is fitted.' if current else state} Press **Fit** to apply the "
            f"settings (about {duration_text(len(folds) * seconds)}).",
            icon=":material/update:",
        )
        return
    who.stopped = None
    lane = lane_for(fit, settings, seconds)
    who.start(_SLOT, key, lambda: _filling_in(data, settings, owner), lane)
    if not current and quick:
        who.shown = waiting.wait(_SLOT, _LABEL, enough=lambda new: new and not jobs.is_crowded())
        if not who.shown.partial:
            return
    elif who.shown and not current:
        st.warning("The result below is out of date.", icon=":material/update:")
    waiting.follow(
        _SLOT,
        _LABEL,
        lambda new: new not in (None, who.shown) and not jobs.is_crowded(),
        keep=partial(setattr, who, "shown"),
    )


def lane_for(fit: LiveFit | None, settings: Settings, seconds: float) -> jobs.Lane:
    """A move along a fit that is there never queues behind a fit. `seconds` is a fold's."""
    lane = waiting.lane_for(seconds)
    if fit and fit.is_ready(settings.replace(n_components=1)):
        return jobs.MOVES if lane is jobs.LIGHT else jobs.HEAVY_MOVES
    return lane


def prepare_moves(data: Dataset) -> None:
    """While the server has nothing else to do, get ready for the sliders of Q and ρ."""
    who, shared = visitor(), hosting.serving_others()
    settings, owner = who.settings, source.owner(who.settings)
    fit = caches.FITS.peek(key := fit_key(data, settings, owner))
    if fit is None or not fit.is_ready(settings.replace(n_components=1)):
        return
    if (job := who.jobs.get(_AHEAD)) and job.was_stopped:
        who.stop(_AHEAD)
    # A class would never let the server catch up with every visitor's next move.
    moves = [] if shared else _next_moves(settings)
    if not moves and fit.is_ready_for_any_move(settings):
        return
    begin = time.monotonic() + (0 if shared else _SECONDS_FOR_THE_BROWSER)

    def work() -> None:
        while time.monotonic() < begin:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            checkpoint()
        with _growing(fit, key, owner):
            for moved in moves:
                fit.prepare(moved)
            fit.prepare_any_move(settings)

    who.start(_AHEAD, (key, settings), work, jobs.IDLE)


def _next_moves(settings: Settings) -> list[Settings]:
    """With more components, the results at every ρ would be too large to keep."""
    rhos = PATH_RHOS if settings.n_components == 1 else ()
    counts = range(1, PATH_COMPONENTS + 1)
    return [settings.replace(rho=rho) for rho in rhos] + [
        settings.replace(n_components=count) for count in counts
    ]


def with_paper_line(result: Result, data: Dataset | None) -> Result:
    """`data` is None where the result is not that of the data at hand."""
    if result.paper_line is not None or data is None:
        return result
    settings = result.settings
    seconds = 5 * seconds_for(data, round(0.8 * data.n_trials), settings.replace(methods=["gcca"]))
    line = waiting.on_request(
        caches.SMALL,
        _line_key(result),
        lambda: paper_line(data, settings, caches.PRODUCTS),
        "Compute the paper's line",
        seconds,
    )
    return replace(result, paper_line=line)


def with_decoding(result: Result, data: Dataset | None) -> Result:
    if result.decoding is not None or result.partial or data is None or data.stimulus is None:
        return result
    settings = result.settings
    prepared, owner = source.prepared(settings), source.owner(settings)
    a_fold = 2 * seconds_for(data, data.n_trials, settings.replace(methods=["sigcca"]))
    found = waiting.on_request(
        caches.SMALL,
        _decoding_key(result),
        lambda: compute(prepared, settings, owner, "decoding").decoding,
        "Decode the stimulus",
        a_fold * (len(result.folds) or 1),
    )
    return replace(result, decoding=found)


def for_newcomers(result: Result) -> Callable[[], Result]:
    """What gives the result with its templates, in any thread, if its data is still at hand."""
    who, data = visitor(), None
    if not who.opened and not result.partial:
        with suppress(InputError):
            data = source.prepared(result.settings)
    if data is None or data.digest != result.about.digest:
        return lambda: result
    asked = data, result.settings, source.owner(result.settings)
    return lambda: replace(result, methods=compute(*asked, "templates").methods)


def with_what_is_known(result: Result) -> Result:
    """With the paper's line and the decoding, if they have been computed."""
    return replace(
        result,
        paper_line=result.paper_line or caches.SMALL.peek(_line_key(result)),
        decoding=result.decoding or caches.SMALL.peek(_decoding_key(result)),
    )


def _line_key(result: Result) -> Hashable:
    settings = result.settings
    used = settings.lags, settings.shrinkage, settings.n_permutations, settings.seed
    return source.owner(settings), "line", result.about.digest, used


def _decoding_key(result: Result) -> Hashable:
    return source.owner(result.settings), "decoding", result.about.digest, result.settings
