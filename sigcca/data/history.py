"""History: how a Dataset was loaded, and what has been done to it since."""

import json
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

from sigcca._utils import checks

LOAD, CATALOGUE_LOAD, SIMULATE = "sigcca.load", "sigcca.datasets.load", "sigcca.datasets.simulate"
SELECT, PREPROCESS = "sigcca.Dataset.select", "sigcca.preprocess"


class Call(NamedTuple):
    """A call of a public function. Its keywords are kept as JSON, so that they cannot change."""

    function: str
    text: str

    @classmethod
    def of(cls, function: str, /, **keywords: Any) -> "Call":
        # Scripts are written from these, and a saved analysis may come from anyone.
        checks.choice("A step", function, (LOAD, CATALOGUE_LOAD, SIMULATE, SELECT, PREPROCESS))
        if not all(name.isidentifier() for name in keywords):
            raise ValueError("a step has a keyword that is no name")
        return cls(function, json.dumps(keywords, default=_plain))

    @property
    def keywords(self) -> dict[str, Any]:
        return json.loads(self.text)

    def without_folders(self, under: str = "") -> "Call":
        """With the absolute paths that start with `under` cut to their last names."""

        def bare(value: Any) -> Any:
            if isinstance(value, list):
                return list(map(bare, value))
            hidden = isinstance(value, str) and os.path.isabs(value) and value.startswith(under)
            return os.path.basename(value) if hidden else value

        keywords = {name: bare(value) for name, value in self.keywords.items()}
        if keywords.get("path_or_paths") != self.keywords.get("path_or_paths"):
            keywords["path_or_paths"] = None
        return Call.of(self.function, **keywords)


class Reference(NamedTuple):
    """The mean of the channels `to` was subtracted from all of a subject's but the `spared`."""

    subject: str
    to: tuple[str, ...]
    spared: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class History:
    """How a Dataset was loaded, and what has been done to it since.

    Attributes
    ----------
    loading : Call or None
        The `function` that loaded it, and its `keywords`: the paths or the catalogue name, the
        line-up, and every option. None where that is unknown, as it is for arrays.
    steps : tuple of Call
        The calls of `select` and `preprocess` since then.
    sentences : tuple of str
        What loading did, in words for a methods section.
    references : tuple of Reference
        For each `subject` that was re-referenced, the channels that it was referenced `to`.
    bands : tuple of (float, float)
        The edges in Hz of each band-pass so far.
    cleaning : tuple of str
        The other options of `load` that change what a channel holds, each as "name=value".
    """

    loading: Call | None = None
    steps: tuple[Call, ...] = ()
    sentences: tuple[str, ...] = ()
    references: tuple[Reference, ...] = ()
    bands: tuple[tuple[float, float], ...] = ()
    cleaning: tuple[str, ...] = ()

    def then(self, function: str, /, **keywords: Any) -> "History":
        """With one more step. Its `band`, if it has one, joins `bands`."""
        bands = (*self.bands, keywords["band"]) if keywords.get("band") else self.bands
        return replace(self, steps=(*self.steps, Call.of(function, **keywords)), bands=bands)

    def to_dict(self) -> dict[str, Any]:
        """As plain values, which JSON can hold and `from_dict` reads back."""
        loading, *steps = (c and [c.function, c.keywords] for c in (self.loading, *self.steps))
        return asdict(self) | {"loading": loading, "steps": steps}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "History":
        """From what `to_dict` gave."""
        loading = values["loading"]
        return cls(
            loading=None if loading is None else Call.of(loading[0], **loading[1]),
            steps=tuple(Call.of(function, **keywords) for function, keywords in values["steps"]),
            sentences=tuple(map(str, values["sentences"])),
            references=tuple(
                Reference(str(subject), tuple(map(str, to)), tuple(map(str, spared)))
                for subject, to, spared in values["references"]
            ),
            bands=tuple(checks.window("A band", band, 0) for band in values["bands"]),
            cleaning=tuple(map(str, values["cleaning"])),
        )


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, Iterable) else float(value)
