"""Small files of the recorders whose formats MNE cannot write. Samples are whole numbers."""

import struct
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.io.writers import NAMES

RATE = 250
BEGAN = datetime(2024, 5, 6, 10, 0, tzinfo=UTC)


def counts(seed=0, n=1000, channels=6):
    return np.random.default_rng(seed).integers(-3000, 3000, (channels, n))


def _chunk(tag, content, stream=None):
    content = struct.pack("<H", tag) + (struct.pack("<I", stream) if stream else b"") + content
    return struct.pack("<BI", 4, len(content)) + content


def xdf_stream(name, values, stamps, kind="EEG", rate=RATE, offset=0.0, host="lab", desc=None):
    """`stamps` are true times. The stream's own clock is `offset` behind; None states nothing."""
    text = isinstance(values, list)
    if desc is None:
        labels = "".join(f"<channel><label>{name}</label></channel>" for name in NAMES)
        desc = f"<channels>{labels}</channels>" if len(values) == 6 and not text else ""
    header = (
        f"<info><name>{name}</name><type>{kind}</type><hostname>{host}</hostname>"
        f"<channel_count>{1 if text else len(values)}</channel_count>"
        f"<nominal_srate>{0 if text else rate}</nominal_srate><desc>{desc}</desc>"
        f"<channel_format>{'string' if text else 'float32'}</channel_format></info>"
    )
    if text:
        samples = [struct.pack("<BI", 4, len(v.encode())) + v.encode() for v in values]
    else:
        samples = [column.astype("<f4").tobytes() for column in np.transpose(values)]
    stamps = np.asarray(stamps, float) - (offset or 0)
    # As in LabRecorder's files, a stamp that follows from the one before is left out.
    implied = np.abs(np.diff(stamps, prepend=-9) * rate - 1) < 1e-9
    rows = [
        (b"\0" if short and not text else struct.pack("<Bd", 8, stamp)) + sample
        for short, stamp, sample in zip(implied, stamps, samples, strict=True)
    ]
    chunks = [(2, header.encode())]
    if offset is not None:
        chunks += [(4, struct.pack("<dd", stamps[0], offset))]
    for first in range(0, len(rows), 97):
        some = rows[first : first + 97]
        chunks.append((3, struct.pack("<BI", 4, len(some)) + b"".join(some)))
    return chunks


def xdf(path, *streams):
    chunks = [
        (index, _chunk(tag, content, number + 1))
        for number, stream in enumerate(streams)
        for index, (tag, content) in enumerate(stream)
    ]
    chunks.sort(key=lambda chunk: chunk[0])
    header = _chunk(1, b"<info><version>1.0</version></info>")
    path.write_bytes(b"XDF:" + header + b"".join(chunk for _, chunk in chunks))
    return path


def mff(path, epochs, pause=2.0, events=(), categories=None):
    """`epochs` have 33 channels, and `events` are (seconds, code)."""
    writer = pytest.importorskip("mffpy.writer")
    folder, signal = writer.Writer(str(path)), writer.BinWriter(RATE)
    for index, epoch in enumerate(epochs):
        signal.add_block(epoch.astype("f4"), offset_us=round(pause * 1e6) if index else None)
    folder.addxml("fileInfo", recordTime=BEGAN)
    folder.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    folder.addbin(signal)
    if categories:
        folder.addxml("categories", categories=categories)
    listed = [
        {"beginTime": BEGAN + timedelta(seconds=time), "duration": 1000, "code": code}
        for time, code in events
    ]
    folder.addxml("eventTrack", "Events_a.xml", name="a", trackType="STIM", events=listed)
    folder.write()
    return path


def egi_raw(path, signal, flags):
    """`flags` gives the samples at which each code of four letters is on."""
    rows = np.array([np.isin(np.arange(signal.shape[1]), on) for on in flags.values()])
    header = (4, 2024, 5, 6, 10, 0, 0, 0, RATE, len(signal), 1, 0, 0, signal.shape[1], len(flags))
    content = np.vstack([signal, rows]).T.astype(">f4").tobytes()
    path.write_bytes(struct.pack(">i6hi5hih", *header) + "".join(flags).encode() + content)
    return path


def neuroscan(path, signal, bits=16, events=()):
    """`events` are (sample, code, flags). As in real files, the header does not count samples."""
    header = bytearray(b"Version 3.0".ljust(900 + 75 * len(signal), b"\0"))
    content, frame = signal.T.astype(f"<i{bits // 8}").tobytes(), len(signal) * bits // 8
    struct.pack_into("<H4xH", header, 370, len(signal), RATE)
    struct.pack_into("<ifi", header, 886, len(header) + len(content), 0, 1)
    for row, name in enumerate(NAMES):
        x, y = np.cos(row), np.sin(2 * row)
        struct.pack_into("<10s9xff32xf8xf", header, 900 + 75 * row, name.encode(), x, y, 204.8, 1)
    table = b"".join(
        struct.pack("<HBBi11x", code, 0, flags, len(header) + frame * sample)
        for sample, code, flags in events
    )
    path.write_bytes(header + content + struct.pack("<Bii", 2, len(table), 0) + table)
    return path


def ant(path, signal, events=()):
    """`events` are (sample, code)."""
    pyeep = pytest.importorskip("antio.libeep").pyeep
    channels = pyeep.create_channel_info()
    for name in NAMES:
        pyeep.add_channel(channels, name, "CPz", "uV")
    handle = pyeep.write_cnt(str(path), RATE, channels, 0)
    pyeep.add_samples(handle, signal.T.ravel().astype(float).tolist(), len(signal))
    pyeep.close(handle)
    table = b"".join(struct.pack("<I8s", sample, code.encode()) for sample, code in events)
    content = path.read_bytes()[8:] + (b"evt " + struct.pack("<I", len(table)) + table) * bool(
        table
    )
    path.write_bytes(b"RIFF" + struct.pack("<I", len(content)) + content)
    return path


def curry(path, signal, **changes):
    says = {
        "FileVersion": 800,
        "AmplifierInfo": "",
        "DataByteOrder": "INTEL",
        "DataSampOrder": "SAMP",
        "DataFormat": 6,
        "NumSamples": signal.shape[1],
        "NumChannels": len(signal),
        "NumTrials": 1,
        "SampleFreqHz": RATE,
        "SampleTimeUsec": 1e6 / RATE,
        **{f"Start{unit}": 1 for unit in ("Year", "Month", "Day", "Hour", "Min", "Sec")},
        "StartMillisec": 0,
    }
    header = "".join(f"{key} = {value}\n" for key, value in (says | changes).items())
    header += (
        "DEVICE_PARAMETERS START\nDataUnit = uV\nNumChanThisGroup = 6\nDEVICE_PARAMETERS END\n"
    )
    places = ["0 -60 70", "0 0 95", "0 60 70", "0 95 10", "60 0 70", "-60 0 70"]
    lists = "".join(
        f"\n{key} START\n{key} END\n{key} START_LIST\n" + "\n".join(rows) + f"\n{key} END_LIST\n"
        for key, rows in (("LABELS", NAMES), ("SENSORS", places))
    )
    if path.suffix == ".dat":
        path.with_suffix(".dap").write_text(header)
        path.with_suffix(".rs3").write_text(lists)
    else:
        path.with_suffix(".cdt.dpa").write_text(header + lists)
    signal.T.astype("<f4").tofile(path)
    return path


def nihon(path, blocks):
    """The six channels have the default names FP1, FP2, FZ, CZ, PZ and E."""
    version, content = b"EEG-1100C V01.00", bytearray(0x17FE)
    struct.pack_into("<16s113x16sBI", content, 0, version, version, 1, 1024)
    content[1024 + 17] = len(blocks)
    for index, block in enumerate(blocks):
        struct.pack_into("<I", content, 1024 + 18 + 20 * index, len(content))
        content += struct.pack("<B25xHI6xB", 1, RATE, block.shape[1] * 10 // RATE, len(block))
        content += b"".join(struct.pack("<B9x", code) for code in (0, 1, 16, 17, 18, 19))
        content += (np.vstack([block, block[:1]]).T + 32768).astype("<u2").tobytes()
    path.write_bytes(content)
    return path


def ctf(path, trials, ticks=None, before=0, markers=()):
    """`ticks` is the system clock at each trial's start, and `markers` are (name, trial, time)."""
    path.mkdir()
    length, names = trials[0].shape[1], [f"{name}-177" for name in NAMES]
    if ticks:
        names.append("SCLK01-177")
        clocks = [first + np.arange(length) for first in ticks]
        trials = [np.vstack(pair) for pair in zip(trials, clocks, strict=True)]
    header = bytearray(b"MEG41RS".ljust(1846, b"\0"))
    sizes = (length, len(names), RATE, length * len(trials) / RATE, len(trials), before)
    struct.pack_into(">255s255sih2xddh2xi", header, 778, b"10:00", b"06-May-2024", *sizes)
    header += b"".join(name.encode().ljust(32, b"\0") for name in names)
    for name in names:
        kind, gain = (17, 1) if name.startswith("SCLK") else (9, 1e6)
        header += struct.pack(">h6xddd", kind, gain, 1, 1).ljust(1328, b"\0")
    (path / f"{path.stem}.res4").write_bytes(header + b"\0\0")
    (path / f"{path.stem}.meg4").write_bytes(b"MEG41CP\0" + np.array(trials, ">i4").tobytes())
    if markers:
        lists = "".join(
            f"NAME:\n{name}\nNUMBER OF SAMPLES:\n1\nLIST OF SAMPLES:\nTRIAL\n +{trial} +{time}\n"
            for name, trial, time in markers
        )
        (path / "MarkerFile.mrk").write_text(f"NUMBER OF MARKERS:\n{len(markers)}\n{lists}")
    return path


def nedf(path, signal, triggers=(), accelerometers=3):
    """`triggers` are (sample, code)."""
    names = "".join(f"<Channel>{name}</Channel>" for name in NAMES)
    header = (
        "<nedf><NEDFversion>1.4</NEDFversion><NumberOfChannelsOfAccelerometer>"
        f"{accelerometers}</NumberOfChannelsOfAccelerometer><EEGSettings><TotalNumberOfChannels>6"
        f"</TotalNumberOfChannels><EEGSamplingRate>{RATE}</EEGSamplingRate><NumberOfRecordsOfEEG>"
        f"{signal.shape[1]}</NumberOfRecordsOfEEG><EEGMontage>{names}</EEGMontage></EEGSettings>"
        "</nedf>"
    )
    content = [header.encode().ljust(10240, b"\0")]
    for index, sample in enumerate(signal.T.tolist()):
        content += [b"\0\7" * accelerometers * (index % 5 == 0)]
        content += [value.to_bytes(3, signed=True) for value in sample]
        content += [dict(triggers).get(index, 0).to_bytes(4)]
    path.write_bytes(b"".join(content))
    return path
