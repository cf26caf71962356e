"""Which run each epoch is, when subjects have lost different epochs."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sigcca.io.naming import number_repeats
from sigcca.io.source import Epoch, Source

_UNSURE = (
    "Epochs were dropped from it, and nothing tells which condition they had, so later repeats of "
    "a condition may be numbered too low. If its repeats differ, correct the runs in the line-up."
)


def with_epochs_matched(sources: Sequence[Source]) -> list[Source]:
    """Number each epoch with the dropped ones counted.

    A file does not keep a dropped epoch's label, but files with the same order of events do.
    """
    files: dict[str, list[Epoch]] = defaultdict(list)
    for source in sources:
        if source.epoch:
            files[source.file].append(source.epoch)
    # Events that were never epoched, such as responses, may be more in one file than another.
    firsts = [epochs[0] for epochs in files.values()]
    skip = len({e.n_events for e in firsts}) > 1 and len({e.n_chosen for e in firsts}) == 1

    def place(epoch: Epoch) -> int:
        return epoch.chosen if skip else epoch.event

    orders = {file: {place(e): e.label for e in epochs} for file, epochs in files.items()}
    sizes = {file: 0 if skip else epochs[0].n_events for file, epochs in files.items()}
    distinct = {(sizes[file], tuple(order.items())) for file, order in orders.items()}
    known = [(size, dict(order)) for size, order in sorted(distinct)]
    runs, unsure = {}, set()
    for file, order in orders.items():
        if not files[file][0].label:
            runs[file] = {n: str(n + 1) for n in order}
            continue
        whole, alike = dict(order), 0
        for size, other in known:
            shared = order.keys() & other.keys()
            fits = all(whole.get(n, label) == label for n, label in other.items())
            if fits and size == sizes[file] and 2 * len(shared) >= min(len(order), len(other)):
                whole, alike = other | whole, alike + 1
        places = sorted(whole)
        runs[file] = dict(zip(places, number_repeats([whole[n] for n in places]), strict=True))
        repeats = any(max(Counter(other.values()).values()) > 1 for _, other in known)
        if repeats and alike < len(known) and len(whole) < files[file][0].n_chosen:
            unsure.add(file)
    return [
        replace(
            source,
            run=runs[source.file][place(source.epoch)],
            cautions=(*source.cautions, *[_UNSURE] * (source.file in unsure)),
        )
        if source.epoch
        else source
        for source in sources
    ]
