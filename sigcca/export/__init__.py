"""Results to take away: saved analyses, reports, tables, figures, scripts and MNE objects."""

from sigcca.analysis.applying import apply_filters
from sigcca.export.disk import open_analysis, save_analysis, write_all
from sigcca.export.to_mne import components_as_epochs, patterns_as_evoked

__all__ = [
    "apply_filters",
    "components_as_epochs",
    "open_analysis",
    "patterns_as_evoked",
    "save_analysis",
    "write_all",
]
