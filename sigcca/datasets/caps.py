"""The BioSemi caps that the catalogue's datasets and the simulator use."""

from functools import cache
from typing import Any

from sigcca.data.dataset import Position


def cap_info(n_channels: int) -> Any:
    """An `mne.Info` with the cap's channels, in its order and with their positions."""
    import mne

    montage = mne.channels.make_standard_montage(f"biosemi{n_channels}")
    return mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage)


@cache
def cap_positions(n_channels: int) -> dict[str, Position]:
    """Channel name -> position in MNE's head frame, in the cap's order."""
    return {
        channel["ch_name"]: tuple(channel["loc"][:3].tolist())
        for channel in cap_info(n_channels)["chs"]
    }
