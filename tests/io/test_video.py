import runpy
import sys
import tracemalloc

import av
import numpy as np
import pytest
import soundfile

import sigcca
from sigcca import InputError
from sigcca.export.description import methods_paragraph
from sigcca.export.script import script
from sigcca.io import limits, scan
from tests.io.videos import SOUND_RATE, grey, square_at, write_video

RATE, SECONDS = 128, 6


def burst(at, seconds=SECONDS):
    return np.exp(-0.5 * ((np.arange(0, seconds, 0.005) - at) / 0.05) ** 2)


def events(time):
    """The square jumps at 3 s, and the light goes up at 4 s."""
    return square_at(8 if time < 2.999 else 32) + np.uint8(40 * (time > 3.999))


def listeners(folder, seconds=10, runs=("",)):
    random = np.random.default_rng(0)
    for subject in (1, 2, 3):
        for run in runs:
            eeg = random.normal(size=(4, seconds * RATE))
            np.savez(folder / f"sub-{subject}{run}.npz", eeg=eeg, fs=RATE)
    return folder


def loaded(folder, **options):
    return sigcca.load(listeners(folder), cache=False, **options)


def centre(feature):
    """In seconds, of what stands out."""
    weights = np.maximum(feature - feature.max() / 5, 0)
    return np.average(np.arange(len(feature)), weights=weights) / RATE


def centres(data):
    return [centre(feature) for feature in data.stimulus[0]]


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv", ".webm"])
def test_sound_motion_and_light_come_at_their_times(tmp_path, suffix):
    write_video(tmp_path / f"film{suffix}", SECONDS, burst(2), events, fps=25)
    data = loaded(tmp_path)
    assert centres(data) == pytest.approx([2, 3, 4], abs=0.003)
    assert data.duration == pytest.approx(SECONDS, abs=0.04)
    assert data.stimulus[0].std(axis=1) == pytest.approx(1, abs=0.01)
    assert not data.cautions


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
@pytest.mark.parametrize(
    ("written", "expected", "note"),
    [
        ({"sound_start": 1.5}, [3.5, 3, 4], "Its sound starts 1.4"),
        ({"sound_gap": (0.5, 1.5)}, [2, 3, 4], ""),
        ({"frame_times": np.arange(1, SECONDS, 0.04)}, [2, 3, 4], "Its picture starts 1 s in"),
        ({"frame_times": [0, *np.arange(0.5, 1, 0.01), 3, 4, 5.9]}, [2, 3, 4], ""),
        (
            {"sound_start": 1.5, "frame_times": np.arange(1, SECONDS, 0.04)},
            [2.5, 2, 3],
            "Its timestamps begin at 1 s",
        ),
    ],
    ids=["late sound", "gap in the sound", "late picture", "variable rate", "late clock"],
)
def test_each_stream_goes_by_its_own_timestamps(tmp_path, suffix, written, expected, note):
    write_video(tmp_path / f"film{suffix}", SECONDS, burst(2), events, **written)
    data = loaded(tmp_path)
    assert centres(data) == pytest.approx(expected, abs=0.003)
    assert note in " ".join(data.notes)


def test_what_an_edit_list_leaves_out_is_not_part_of_the_stimulus(tmp_path):
    def picture(time):
        return grey(255) if time < -0.5 else events(time)

    # The muxer keeps what lies before zero, and hides it by an edit list.
    hidden = {"sound_start": -1, "frame_times": np.arange(-1, 5, 0.1)}
    write_video(tmp_path / "film.mp4", SECONDS, burst(0.5) + burst(3), picture, **hidden)
    data = loaded(tmp_path)
    assert centres(data) == pytest.approx([2, 3, 4], abs=0.003)
    assert data.duration == pytest.approx(5, abs=0.04)


def test_a_steady_fade_is_the_same_change_at_any_frame_rate(tmp_path):
    times = [*np.arange(0, 3, 0.1), *np.arange(3, 6, 0.05)]
    write_video(tmp_path / "a.mkv", SECONDS, None, lambda t: grey(round(40 * t)), frame_times=times)
    (change,) = loaded(tmp_path, features="luminance", sfreq=2).stimulus[0]
    assert change[2:-2] == pytest.approx(40 / 255, rel=0.1)


def test_a_video_s_sound_gives_what_the_same_wav_gives_across_blocks(tmp_path):
    seconds, loudness = 34, np.random.default_rng(0).random(34 * 8)
    write_video(tmp_path / "film.m4a", seconds, loudness, None)
    times = np.arange(seconds * SOUND_RATE) / SOUND_RATE
    course = np.interp(times, np.arange(len(loudness)) / 8, loudness)
    soundfile.write(tmp_path / "film.wav", 0.8 * course * np.sin(880 * np.pi * times), SOUND_RATE)
    files = sorted(listeners(tmp_path, seconds).glob("*.npz"))
    video, audio = (
        sigcca.load(files, tmp_path / name, features=["envelope", "onsets"], cache=False)
        for name in ("film.m4a", "film.wav")
    )
    for mine, theirs in zip(video.stimulus[0], audio.stimulus[0], strict=True):
        assert np.corrcoef(mine, theirs)[0, 1] > 0.98
    assert np.corrcoef(video.stimulus[0][0], course[:: SOUND_RATE // RATE])[0, 1] > 0.995


def test_audio_gives_its_envelope_unless_onsets_are_chosen(tmp_path):
    times = np.arange(SECONDS * 8000) / 8000
    tone = 0.5 * np.sin(880 * np.pi * times) * ((times > 2) & (times < 4))
    soundfile.write(tmp_path / "tone.wav", np.column_stack([tone, tone]), 8000)
    cached = {"cache": tmp_path / ".cache"}
    plain = sigcca.load(listeners(tmp_path), **cached)
    assert centres(plain) == pytest.approx([3], abs=0.003)
    assert plain.stimulus[0][0, 3 * RATE] == pytest.approx(0.5, abs=0.01)
    assert "The stimulus feature was the sound's Hilbert envelope." in plain.history.sentences
    chosen = sigcca.load(tmp_path, features=["Onsets", "envelope"], **cached)
    assert centres(chosen) == pytest.approx([2, 3], abs=0.003)
    with pytest.raises(InputError, match=r"no feature 'motion'\. Choose among envelope, onsets"):
        sigcca.load(tmp_path, features=["envelope", "motion"], **cached)


def test_a_film_without_sound_or_picture_gives_what_it_has(tmp_path):
    write_video(tmp_path / "owl.mp4", SECONDS, None, events)
    assert centres(loaded(tmp_path)) == pytest.approx([3, 4], abs=0.003)
    with pytest.raises(InputError, match=r"owl\.mp4 has no feature 'envelope'"):
        loaded(tmp_path, features="envelope")

    write_video(tmp_path / "fox.mp4", SECONDS, burst(2), None)
    files = sorted(listeners(tmp_path, runs=("_fox", "_owl")).glob("sub-*_*"))
    data = sigcca.load(files, sorted(tmp_path.glob("*.mp4")), cache=False)
    present = [run.any(axis=1).tolist() for run in data.stimulus]
    assert present == [[True, False, False], [False, True, True]]
    assert "owl.mp4 has no envelope, which counts as zero in its runs." in data.notes


@pytest.mark.parametrize(
    ("name", "options"), [("a.mp4", {"movflags": "faststart"}), ("a.mkv", {}), ("a.webm", {})]
)
def test_a_file_that_is_cut_off_is_read_as_far_as_it_goes(tmp_path, name, options):
    loudness = np.random.default_rng(0).random(80)
    path = write_video(tmp_path / name, 10, loudness, options=options)
    (whole,) = loaded(tmp_path, features="envelope").stimulus[0]
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    data = loaded(tmp_path, features="envelope")
    assert 4 < data.duration < 7
    assert "Its header promises 10" in data.cautions[0]
    (part,) = data.stimulus[0]
    assert part[:-16] == pytest.approx(whole[: len(part) - 16], abs=0.02)
    assert np.isfinite(loaded(tmp_path).stimulus[0]).all()


def test_a_recording_that_states_no_duration_is_read_whole(tmp_path):
    write_video(tmp_path / "screen.webm", SECONDS, burst(2), events, options={"live": "1"})
    data = loaded(tmp_path)
    assert centres(data) == pytest.approx([2, 3, 4], abs=0.003)
    assert not data.cautions


@pytest.mark.parametrize(("kind", "rows"), [("audio", [0]), ("video", [1, 2])])
def test_what_cannot_be_decoded_is_missing_and_moves_nothing(tmp_path, kind, rows):
    path = write_video(tmp_path / "film.mp4", SECONDS, burst(5), events)
    with av.open(str(path)) as file:
        packet = next(p for p in file.demux(**{kind: 0}) if p.pts * p.time_base >= 1)
        content = bytearray(path.read_bytes())
        content[packet.pos : packet.pos + packet.size] = b"\xff" * packet.size
    path.write_bytes(content)
    (stimulus,) = loaded(tmp_path).stimulus
    assert np.flatnonzero(np.isnan(stimulus).any(axis=1)).tolist() == rows
    assert list(map(centre, np.nan_to_num(stimulus))) == pytest.approx([5, 3, 4], abs=0.003)


def problem_of(path):
    (problem,) = scan(path, cache=False).problems
    return problem.message


def test_files_that_cannot_be_used_are_named_with_the_cause(tmp_path, monkeypatch):
    path = write_video(tmp_path / "film.mp4", 2)
    (cut := tmp_path / "cut.mp4").write_bytes(path.read_bytes()[:3000])
    assert "cut.mp4: Its index of frames is missing" in problem_of(cut)
    (old := tmp_path / "old.avi").write_bytes(b"RIFF")
    assert "export it as MP4" in problem_of(old)
    monkeypatch.setattr(limits, "VIDEO_SECONDS", 1)
    assert "over the limit" in problem_of(path)
    monkeypatch.setitem(sys.modules, "av", None)
    assert 'pip install ".[video]"' in problem_of(path)


@pytest.mark.parametrize(
    "text",
    [
        "ffconcat version 1.0\nfile real.mp4\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\nreal.mp4\n#EXT-X-ENDLIST\n",
    ],
)
def test_a_playlist_is_never_followed(tmp_path, text):
    write_video(tmp_path / "real.mp4", 2)
    (tmp_path / "list.mp4").write_text(text)
    assert "It is no MP4, MOV, MKV or WebM" in problem_of(tmp_path / "list.mp4")


def test_a_name_that_looks_like_a_protocol_is_only_a_name(tmp_path):
    write_video(tmp_path / "film.mp4", 2).rename(tmp_path / "concat:a|b%d.mp4")
    assert scan(tmp_path, cache=False).stimuli[0].duration == pytest.approx(2, abs=0.01)


def test_frames_are_not_kept(tmp_path):
    write_video(tmp_path / "film.mp4", 10, None, fps=100)
    loaded(tmp_path)
    tracemalloc.start()
    loaded(tmp_path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * 160 * 90 / 3


def test_audio_goes_before_its_video_and_a_subject_s_camera_is_no_stimulus(tmp_path):
    write_video(tmp_path / "film.mp4", 2)
    soundfile.write(tmp_path / "film.wav", np.random.default_rng(0).random(16_000), 8000)
    write_video(tmp_path / "sub-1_face.mp4", 2)
    with pytest.warns(sigcca.DataWarning, match="sub-1_face.mp4: A video that is named after"):
        data = loaded(tmp_path)
    assert len(data.stimulus[0]) == 1
    assert "No run has the stimulus film.mp4" in data.cautions[0]


@pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
def test_the_paragraph_and_the_script_name_the_features(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["again.py"])
    write_video(tmp_path / "film.mp4", 20, np.random.default_rng(0).random(160))
    settings = sigcca.Settings(trial_duration=4, methods=["sigcca"], n_permutations=50)
    result = sigcca.analyse(sigcca.load(listeners(tmp_path, 20)), settings)
    for words in ("Hilbert envelope", "picture's motion", "luminance change", "unit variance"):
        assert words in methods_paragraph(result)
    assert "features=['envelope', 'motion', 'luminance']" in script(result)
    (tmp_path / "again.py").write_text(script(result), encoding="utf-8")
    again = runpy.run_path(str(tmp_path / "again.py"))["result"]
    assert again.methods["sigcca"].isc == pytest.approx(result.methods["sigcca"].isc)
