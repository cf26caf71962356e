"""Small real videos, with a known loudness and picture at each moment."""

from fractions import Fraction
from pathlib import Path

import av
import numpy as np

SOUND_RATE, HEIGHT, WIDTH = 16_000, 48, 64
_TICK = Fraction(1, 1000)


def grey(level):
    return np.full((HEIGHT, WIDTH), level, np.uint8)


def square_at(column):
    picture = grey(60)
    picture[16:32, column : column + 16] = 200
    return picture


def gliding(time):
    return square_at(round(24 + 20 * np.sin(time + np.sin(0.37 * abs(time) ** 1.1))))


def write_video(
    path,
    seconds,
    loudness=(1.0,),
    picture=gliding,
    *,
    fps=10,
    frame_times=None,
    sound_start=0.0,
    sound_gap=None,
    options=None,
):
    """H.264 with AAC, or VP8 with Opus for .webm. Gives the path.

    `loudness` is the amplitude of a tone, in evenly spaced values over the `seconds` of sound; the
    largest becomes 0.8. `picture(time)` gives each frame. None for either leaves that stream out.
    No sound is stored between the two times of `sound_gap`. `options` go to the muxer.
    """
    webm = Path(path).suffix == ".webm"
    with av.open(str(path), "w", options=options or {}) as file:
        frames = []
        if picture is not None:
            video = file.add_stream("libvpx" if webm else "libx264", fps)
            video.width, video.height, video.pix_fmt = WIDTH, HEIGHT, "yuv420p"
            video.codec_context.time_base = _TICK
            video.codec_context.thread_count = 1
            video.gop_size = 20
            video.options = {"crf": "10"} | ({"b": "1M"} if webm else {"preset": "veryfast"})
            for time in np.arange(0, seconds, 1 / fps) if frame_times is None else frame_times:
                frame = av.VideoFrame.from_ndarray(picture(time), "gray")
                frame.pts, frame.time_base = round(time / _TICK), _TICK
                frames.append((time, video, frame))
        if loudness is not None:
            audio = file.add_stream("libopus" if webm else "aac", SOUND_RATE, layout="mono")
            times = np.arange(round(seconds * SOUND_RATE)) / SOUND_RATE
            course = np.interp(times, np.arange(len(loudness)) * seconds / len(loudness), loudness)
            tone = 0.8 * course / (np.abs(course).max() or 1) * np.sin(2 * np.pi * 440 * times)
            size = 320 if webm else 1024
            for first in range(0, len(tone), size):
                time = sound_start + times[first]
                if sound_gap and sound_gap[0] <= time < sound_gap[1]:
                    continue
                block = tone[np.newaxis, first : first + size].astype(np.float32)
                frame = av.AudioFrame.from_ndarray(block, "flt" if webm else "fltp", "mono")
                frame.sample_rate, frame.time_base = SOUND_RATE, Fraction(1, SOUND_RATE)
                frame.pts = round(time * SOUND_RATE)
                frames.append((time, audio, frame))
        for _, stream, frame in sorted(frames, key=lambda entry: entry[0]):
            file.mux(stream.encode(frame))
        for stream in file.streams:
            file.mux(stream.encode(None))
    return Path(path)
