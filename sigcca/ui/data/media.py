"""The audio or video behind a run of the visitor's own data, for a page to play."""

from pathlib import Path

from sigcca.io.reading.assemble import STIMULUS
from sigcca.io.source import MEDIA
from sigcca.ui.data.own_files import own_files
from sigcca.ui.visitor import visitor


def media_of(run: str) -> tuple[Path, float] | None:
    """The file that was the run's stimulus, and the seconds into it at which the run starts.

    `run` is among the `trial_names` of the data as loaded. None for catalogue data, for a stimulus
    that came as features, and for a file that has since been removed.
    """
    if visitor().settings.dataset is not None:
        return None
    files = own_files()
    if files.loaded is None or files.scanned is None:
        return None
    for cut in files.loaded[1].cuts:
        if (cut.subject, cut.trial) == (STIMULUS, run):
            source = files.scanned[1].find(cut.source, stimulus=True)
            if source and source.format in MEDIA and (path := Path(source.files[0])).is_file():
                return path, cut.before
    return None
