"""Settings: the one frozen description of an analysis."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from typing import Any, Final, Literal

from sigcca._utils import checks
from sigcca.errors import InputError
from sigcca.methods import METHODS

SHRINKAGES = ("joint", "per-view", "none")
MOST_PERMUTATIONS = 1_000_000
LARGEST_RHO = 1e9
ALL_FOLDS: Final = "all"
CLEANING = ("shifts", "interpolate_bads", "regress_eog", "outlier_threshold")
# Fields that are off by default, and that files of format version 1 do not have.
ADDED = (*CLEANING, "same_stimulus", "interleaved")
USUAL_OUTLIER_THRESHOLD = 4.0
LOWEST_OUTLIER_THRESHOLD = 2.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Every choice of an analysis, for `analyse`, the dashboard, the command line and saved files.

    It is immutable. The defaults are the paper's; `sigcca.datasets.defaults(name)` gives those that
    suit a catalogue dataset. The first five fields say what to load: `analyse` does not select by
    them, but takes the data that it is given.

    Parameters
    ----------
    dataset : str or None
        A name in the catalogue, or None for your own data.
    subjects, runs : sequence of int or None
        The catalogue dataset's own numbers, from 1. None takes its usual ones.
    simulated_channels : int
        The channels of the "simulated" dataset: 16, 32, 64 or 128.
    simulated_minutes : int
        Its minutes of EEG for each subject.
    band : (float, float) or None
        The edges of the band-pass, in Hz. None does not filter.
    sfreq : float or None
        The rate to resample to, in Hz. None keeps the data's.
    trial_duration : float or None
        The length in seconds of the trials that runs are cut into. None keeps the runs whole.
    left_out_subjects : sequence of str
        The names of subjects to leave out.
    left_out_trials : sequence of str
        The names of trials to leave out, as they are called after cutting.
    left_out_channels : sequence of (str, str)
        The (subject, channel) pairs to leave out.
    methods : sequence of str
        Any of "gcca", "sigcca", "pooled", "corrca", "sicorrca" and "ridge".
    rho : float or None
        ρ, the weight of the stimulus. None chooses it on the validation trials.
    pooling : float or None
        λ of the method "pooled", from 0 to 1: how far the subjects' whitened filters are pulled
        toward their mean. None is automatic pooling, as `SIGCCACV(pooling="auto")` does it.
    n_components : int
        Q, the number of shared signals.
    lags : (float, float)
        The EEG's first and last lag, in seconds. Lag τ reads the EEG at t + τ.
    stimulus_lags : (float, float)
        The same for the stimulus. Negative lags look at its past.
    shrinkage : {"joint", "per-view", "none"}
        Ledoit-Wolf shrinkage on all views at once, on each by itself, or not at all.
    training_duration : float or None
        Seconds to train on, rounded to whole trials. None takes every trial that neither validates
        nor tests.
    test_share, validation_share : float
        The shares of the stimulus segments that test and that validate, above 0 and up to 0.8.
        Repeats of a segment stay together.
    fold : int or "all"
        Which block of segments tests, from 0. The next block validates. "all" fits every fold, so
        that each trial is tested once; where `test_share` does not divide 1, it takes the next
        smaller share that does.
    n_permutations : int
        The number of draws from the null distribution.
    seed : int
        Seeds those draws, and the choice of training trials.
    shifts : dict or sequence of (str, float)
        For each named subject, the seconds by which its EEG is late (early, if negative). It is
        moved back by that much in every run, and the stretch that this leaves open is missing.
    interpolate_bads : bool
        Whether to interpolate flat and noisy channels from the others. It needs positions.
    regress_eog : bool or sequence of str
        Whether to regress each subject's EOG channels out of its EEG, or the names of the channels
        to take as EOG. They are not analysed themselves.
    outlier_threshold : float or None
        Mark as missing the stretches where a subject's amplitude is over this many times its usual
        one. 4 suits most EEG. None marks nothing.
    same_stimulus : sequence of sequence of str
        Sets of runs, by name, that showed the same stimulus from their starts. Like repeats that
        are found from the stimulus's features, they then share every split.
    interleaved : bool
        Whether a fold takes its segments from all over the runs, and not one stretch after another,
        so that it trains on every condition. `fold="all"` does so by itself where a fold would
        otherwise train on nothing of a long run.

    Examples
    --------
    >>> import sigcca
    >>> settings = sigcca.Settings(band=(2, 8), sfreq=32).replace(rho=10)
    >>> settings.band, settings.rho
    ((2.0, 8.0), 10.0)
    """

    # Which data. `dataset` is a catalogue name, or None for the user's own.
    dataset: str | None = None
    subjects: tuple[int, ...] | None = None
    runs: tuple[int, ...] | None = None
    simulated_channels: int = 64
    simulated_minutes: int = 20

    # How it is prepared. What is left out goes by name; a channel is (subject, channel).
    band: tuple[float, float] | None = (1.0, 4.0)
    sfreq: float | None = 8.0
    trial_duration: float | None = 60.0
    left_out_subjects: tuple[str, ...] = ()
    left_out_trials: tuple[str, ...] = ()
    left_out_channels: tuple[tuple[str, str], ...] = ()

    # The fit. None for rho or pooling chooses it on the validation trials.
    methods: tuple[str, ...] = ("gcca", "sigcca", "pooled")
    rho: float | None = None
    pooling: float | None = None
    n_components: int = 1
    lags: tuple[float, float] = (-0.25, 0.25)
    stimulus_lags: tuple[float, float] = (-1.25, 0.0)
    shrinkage: str = "joint"

    # The split and the test. None trains on all that neither validates nor tests.
    training_duration: float | None = None
    test_share: float = 0.2
    validation_share: float = 0.2
    fold: int | Literal["all"] = 0
    n_permutations: int = 10_000
    seed: int = 0

    # Mending and cleaning, all off unless asked for.
    shifts: tuple[tuple[str, float], ...] = ()
    interpolate_bads: bool = False
    regress_eog: bool | tuple[str, ...] = False
    outlier_threshold: float | None = None

    # For studies with conditions.
    same_stimulus: tuple[tuple[str, ...], ...] = ()
    interleaved: bool = False

    def __post_init__(self) -> None:
        for item in fields(self):
            checked = _CHECKS[item.name](item.name, getattr(self, item.name))
            object.__setattr__(self, item.name, checked)

    @property
    def first_fold(self) -> int:
        """The number of the only fold, or 0 for "all"."""
        return 0 if self.fold == ALL_FOLDS else self.fold

    def replace(self, **changes: Any) -> "Settings":
        """Make a copy with some fields changed.

        Parameters
        ----------
        **changes
            New values, by the fields' names.

        Returns
        -------
        Settings
        """
        _require_known(changes)
        return replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """Give the fields as plain values, which JSON can hold and `from_dict` reads back.

        Returns
        -------
        dict
            Each field's value, by name.
        """
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Settings":
        """Check plain values, and make settings of them.

        Parameters
        ----------
        values : dict
            Values by the fields' names. The other fields take their defaults.

        Returns
        -------
        Settings
        """
        return cls().replace(**values)


_Check = Callable[[str, Any], Any]


def _require_known(values: Mapping[str, Any]) -> None:
    if unknown := sorted(set(values) - set(_CHECKS)):
        raise InputError(f"There is no setting {unknown[0]!r}. Use any of {', '.join(_CHECKS)}.")


def _optional(check: _Check) -> _Check:
    return lambda name, value: None if value is None else check(name, value)


def _distinct(check: _Check, *, at_least_one: bool = False) -> _Check:
    def each(name: str, value: Any) -> tuple[Any, ...]:
        items = dict.fromkeys(check(f"Each of {name}", v) for v in checks.as_list(name, value))
        if at_least_one and not items:
            raise InputError(f"No {name} are chosen. Choose at least one.")
        return tuple(items)

    return each


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, not {value!r}.")
    return value


def _text_pair(name: str, value: Any) -> tuple[str, ...]:
    pair = tuple(_text(name, part) for part in checks.as_list(name, value))
    if len(pair) != 2:
        raise InputError(f"{name} must be (subject, channel), not {value!r}.")
    return pair


def _runs_alike(name: str, value: Any) -> tuple[str, ...]:
    runs = () if isinstance(value, str) else _distinct(_text)(name, value)
    if len(runs) < 2:
        raise InputError(f"{name} must name two runs or more, as in [['a', 'b']], not {value!r}.")
    return runs


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return value


def _switch_or_names(name: str, value: Any) -> bool | tuple[str, ...]:
    if isinstance(value, bool):
        return value
    return _distinct(_text)(name, [value] if isinstance(value, str) else value) or False


def _shifts(name: str, value: Any) -> tuple[tuple[str, float], ...]:
    shifts: dict[str, float] = {}
    for entry in value.items() if isinstance(value, Mapping) else checks.as_list(name, value):
        pair = checks.as_list(f"Each of {name}", entry)
        if len(pair) != 2:
            raise InputError(f"Each of {name} must be (subject, seconds), not {entry!r}.")
        subject = _text(f"A subject in {name}", pair[0])
        if subject in shifts:
            raise InputError(f"{name} names {subject} twice. Give each subject one shift.")
        shifts[subject] = checks.number(f"The shift of {subject}", pair[1])
    return tuple(pair for pair in shifts.items() if pair[1])


def _fold(name: str, value: Any) -> int | str:
    if isinstance(value, str) and value != ALL_FOLDS:
        raise InputError(f'{name} must be a whole number or "all", not {value!r}.')
    return value if isinstance(value, str) else checks.whole(name, value)


_positive = partial(checks.number, low=0, above=True)
_count = partial(checks.whole, low=1)
_share = partial(checks.number, low=0, high=0.8, above=True)

_CHECKS: dict[str, _Check] = {
    "dataset": _optional(_text),
    "subjects": _optional(_distinct(_count, at_least_one=True)),
    "runs": _optional(_distinct(_count, at_least_one=True)),
    "simulated_channels": _count,
    "simulated_minutes": _count,
    "band": _optional(partial(checks.window, low=0)),
    "sfreq": _optional(_positive),
    "trial_duration": _optional(_positive),
    "left_out_subjects": _distinct(_text),
    "left_out_trials": _distinct(_text),
    "left_out_channels": _distinct(_text_pair),
    "methods": _distinct(partial(checks.choice, options=tuple(METHODS)), at_least_one=True),
    "rho": _optional(partial(checks.number, low=0, high=LARGEST_RHO)),
    "pooling": _optional(partial(checks.number, low=0, high=1)),
    "n_components": _count,
    "lags": checks.window,
    "stimulus_lags": checks.window,
    "shrinkage": partial(checks.choice, options=SHRINKAGES),
    "training_duration": _optional(_positive),
    "test_share": _share,
    "validation_share": _share,
    "fold": _fold,
    "n_permutations": partial(checks.whole, low=1, high=MOST_PERMUTATIONS),
    "seed": checks.whole,
    "shifts": _shifts,
    "same_stimulus": _distinct(_runs_alike),
    "interleaved": _switch,
    "interpolate_bads": _switch,
    "regress_eog": _switch_or_names,
    "outlier_threshold": _optional(partial(checks.number, low=LOWEST_OUTLIER_THRESHOLD)),
}
