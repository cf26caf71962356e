"""The clock of one XDF stream, and where other streams' stamps fall on it."""

from itertools import pairwise

import numpy as np

from sigcca.io.clock import true_times
from sigcca.io.formats.xdf_chunks import Stream
from sigcca.io.stamps import timing_from_stamps


class StreamClock:
    """`times` are the samples' true times, and `origin` is the stamp of the first."""

    def __init__(self, stream: Stream) -> None:
        self.pieces, self.sfreq, cautions = timing_from_stamps(
            stream.stamps, sfreq=stream.rate or None
        )
        self.cautions = tuple(f"Stream {stream.says('name')}: {caution}" for caution in cautions)
        self.times = true_times(self.pieces, self.sfreq, np.arange(len(stream.stamps)))
        self._edges = [0, *(piece.first for piece in self.pieces[1:]), len(stream.stamps)]
        # Each piece has its own distance to the stamps: the clock may have been set between two.
        late = stream.stamps - self.times
        self._levels = np.array([np.nanmedian(late[a:b]) for a, b in pairwise(self._edges)])
        self.origin = float(self._levels[0])

    def times_of(self, stamps: np.ndarray) -> np.ndarray:
        begins = np.maximum.accumulate(self.times[self._edges[:-1]] + self._levels)
        return stamps - self._levels[np.maximum(np.searchsorted(begins, stamps + 1e-6) - 1, 0)]
