"""How the choice of ρ grows with subjects, duration and rate: python -m benchmarks.growth

Takes about ten minutes and 10 GB.
"""

from functools import partial

import sigcca
from benchmarks import groups
from benchmarks.measuring import by_turns, in_fresh_process, peak_gigabytes, print_table, timed


def fit(group: groups.Group) -> sigcca.SIGCCACV:
    return sigcca.SIGCCACV().fit(group.train, group.validation)


def tenfold(small: groups.Group, large: groups.Group) -> tuple[str, ...]:
    times = by_turns({"small": partial(fit, small), "large": partial(fit, large)}, rounds=3)
    return *(f"{t:.2f}" for t in times.values()), f"{times['large'] / times['small']:.1f}"


def more_subjects() -> tuple[str, ...]:
    data = groups.simulated(20, n_subjects=190)
    return tenfold(groups.split(data.select(range(19)), 10), groups.split(data, 10))


def more_minutes() -> tuple[str, ...]:
    data = groups.simulated(210)
    return tenfold(groups.split(data, 20), groups.split(data, 200))


def at_64_hz() -> str:
    group = groups.split(groups.simulated(20, sfreq=64), 10)
    try:
        seconds, model = timed(lambda: fit(group))
    except sigcca.InputError as refusal:
        return f"refused: {refusal}"
    peak = peak_gigabytes()
    isc = sigcca.isc(model.transform(group.test)).mean()
    return f"{seconds:.0f} s, {peak:.1f} GB with the data, test ISC {isc:.3f}"


def main() -> None:
    print_table(
        ("", "seconds", "at ten times", "ratio"),
        [
            ("19 → 190 subjects, 10 min", *in_fresh_process(more_subjects)),
            ("20 → 200 min, 19 subjects", *in_fresh_process(more_minutes)),
        ],
    )
    print("64 Hz with 33 lags, 10 min:", in_fresh_process(at_64_hz))


if __name__ == "__main__":
    main()
