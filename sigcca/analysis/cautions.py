"""Check's serious findings, added to a result and raised as a warning."""

import warnings
from dataclasses import replace

from sigcca.analysis.result import Result
from sigcca.data.dataset import Dataset
from sigcca.errors import DataWarning
from sigcca.quality.check import Quality
from sigcca.quality.findings import with_more_shifts


def with_cautions(result: Result, prepared: Dataset, quality: Quality) -> Result:
    """`prepared` is what was checked: the trials before the split left any subject out."""
    about = replace(
        result.about,
        digest=prepared.digest,
        cautions=(*quality.cautions, *result.about.cautions),
        offered_shifts=quality.shifts and with_more_shifts(result.settings, quality.shifts).shifts,
    )
    return replace(result, about=about)


def warn_of(quality: Quality) -> None:
    if serious := [finding.message for finding in quality.findings if finding.serious]:
        warnings.warn(" ".join(serious), DataWarning, stacklevel=3)
