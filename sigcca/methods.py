"""The methods that can be compared. Each is a few choices for the one solver."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    key: str
    label: str
    origin: str
    summary: str
    uses_stimulus: bool = True
    pools: bool = False
    shared_filter: bool = False
    validates_ridge: bool = False

    @property
    def title(self) -> str:
        return f"{self.label} ({self.origin})"

    @property
    def family(self) -> tuple[bool, bool, bool]:
        """Equal for methods that differ only in whether they use the stimulus."""
        return self.pools, self.shared_filter, self.validates_ridge

    @property
    def matches_channels(self) -> bool:
        return self.pools or self.shared_filter


METHODS = {
    method.key: method
    for method in (
        Method(
            "gcca",
            "GCCA",
            "paper",
            "One filter per subject, without the stimulus.",
            uses_stimulus=False,
        ),
        Method("sigcca", "SI-GCCA", "paper", "One filter per subject, steered by the stimulus."),
        Method(
            "pooled",
            "Pooled SI-GCCA",
            "ours",
            "SI-GCCA with the subjects' whitened filters pulled toward their mean.",
            pools=True,
        ),
        Method(
            "corrca",
            "CorrCA",
            "journal version",
            "One filter for all, without the stimulus.",
            uses_stimulus=False,
            shared_filter=True,
        ),
        Method(
            "sicorrca",
            "SI-CorrCA",
            "journal version",
            "One filter for all, steered by the stimulus.",
            shared_filter=True,
        ),
        Method(
            "ridge",
            "Ridge SI-GCCA",
            "journal version",
            "SI-GCCA with a ridge chosen on validation trials in place of Ledoit-Wolf.",
            validates_ridge=True,
        ),
    )
}
