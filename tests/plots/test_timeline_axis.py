from sigcca.io import guess_lineup, scan
from sigcca.plots.timeline import timeline
from tests.io.timed import recording


def axis_title(files):
    inventory = scan([[recording((0, 20)) for _ in range(files)]])
    return timeline(inventory, guess_lineup(inventory), ()).layout.xaxis.title.text


def test_the_axis_is_the_recordings_time_only_where_each_subject_has_one_file():
    assert axis_title(1) == "Time in the recording (s)"
    assert "end to end" in axis_title(2)
