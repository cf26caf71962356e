"""sigcca inspect: what files hold, and how they would be lined up."""

import json
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from sigcca.cli import file_options as options
from sigcca.errors import InputError
from sigcca.io import Inventory, LineUp, Source, guess_lineup, marker_counts, scan
from sigcca.io.lineup.runs import schedule_runs

_MOST_ROWS = 20


def inspect(
    files: Annotated[list[Path], typer.Argument(help="Files, folders or zips.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object per file.")
    ] = False,
    write_lineup: Annotated[
        Path | None, typer.Option(help="Save the guessed line-up as a new CSV file, to correct.")
    ] = None,
    stimulus: options.Stimulus = None,
    onset: options.Onset = None,
    end: options.End = None,
    codes: options.Codes = None,
    offset: options.Offset = 0.0,
    recording_sfreq: options.RecordingRate = None,
    stimulus_sfreq: options.StimulusRate = None,
    time_axis: options.TimeAxis = None,
) -> None:
    """Show what recordings and stimuli hold, and how they would be lined up."""
    with closing(scan(files, stimulus or None)) as inventory:
        if not inventory.recordings and not inventory.stimuli:
            reasons = " ".join(problem.message for problem in inventory.problems)
            raise InputError(reasons or "No recording or stimulus was found. Check the path.")
        lineup = guess_lineup(
            inventory,
            onset=onset or None,
            end=end or None,
            codes=options.codes_from(codes),
            offset=offset,
            recording_sfreq=recording_sfreq,
            stimulus_sfreq=stimulus_sfreq,
            time_axis=time_axis,
        )
    if write_lineup:
        _save(lineup, write_lineup)
    reports = _reports(inventory, lineup, files)
    if as_json:
        typer.echo(json.dumps(reports, indent=2))
    else:
        typer.echo("\n".join(map(_in_words, reports)))
        schedule = schedule_runs(inventory, lineup, "keep")
        questions = schedule.questions if lineup.rows else []
        for line in (
            *lineup.notes,
            *(f"Caution: {caution}" for caution in (*lineup.cautions, *schedule.cautions)),
            *(f"To settle: {question.message}" for question in questions),
        ):
            typer.echo(line)
    if inventory.problems:
        raise typer.Exit(1)


def _save(lineup: LineUp, path: Path) -> None:
    try:
        # Never over an existing file, which may hold the user's corrections.
        with path.open("x", encoding="utf-8-sig") as file:
            file.write(lineup.to_csv())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Use another name.") from None


def _reports(inventory: Inventory, lineup: LineUp, given: list[Path]) -> list[dict[str, Any]]:
    parts: dict[str, list[Source]] = defaultdict(list)
    for source in (*inventory.recordings, *inventory.stimuli):
        if not parts[source.file] or parts[source.file][0].is_stimulus == source.is_stimulus:
            parts[source.file].append(source)
    rows = defaultdict(list)
    for row in lineup.to_rows():
        rows[row["recording"]].append(row)
    reports = [
        _report(own) | {"lineup": [row for source in own for row in rows[source.name]]}
        for own in parts.values()
    ]
    reports += [{"file": problem.file, "error": problem.message} for problem in inventory.problems]
    paths = [f"/{path.absolute().as_posix()}" for path in given]

    def place(report: dict[str, Any]) -> int:
        return next(
            (n for n, p in enumerate(paths) if p.endswith(f"/{report['file']}")), len(paths)
        )

    return sorted(reports, key=place)


def _report(parts: list[Source]) -> dict[str, Any]:
    first = parts[0]
    n_samples = sum(part.n_samples for part in parts)
    return {
        "file": first.file,
        "kind": "stimulus" if first.is_stimulus else "recording",
        "format": first.format,
        "n_channels": len(first.data_channels),
        "sfreq": first.sfreq,
        "n_samples": n_samples,
        "n_trials": len(parts),
        "duration": n_samples / first.sfreq if first.sfreq else None,
        "ch_names": first.data_channels,
        "other_channels": [name for name in first.channels if name not in first.data_channels],
        "bads": first.bads,
        "markers": marker_counts(first),
        "notes": first.notes,
    }


def _in_words(report: dict[str, Any]) -> str:
    if "error" in report:
        return str(report["error"])
    rate = f"{report['sfreq']:g} Hz ({report['duration']:.1f} s)" if report["sfreq"] else "no rate"
    lines = [
        f"{report['file']}: {report['format']} {report['kind']}, "
        f"{report['n_channels']} channel(s), "
        f"{report['n_samples']:,} samples in {report['n_trials']} trial(s), {rate}"
    ]
    if report["markers"]:
        lines.append("markers: " + ", ".join(f"{m} ×{n}" for m, n in report["markers"].items()))
    lines += report["notes"]
    rows = report["lineup"]
    lines += [
        f"subject {row['subject']}, run {row['run']}, from {row['onset']}"
        + f" to {row['end']}" * bool(row["end"])
        + f", stimulus {row['stimulus'] or 'none'}"
        + " (not used)" * (not row["use"])
        for row in rows[:_MOST_ROWS]
    ]
    if len(rows) > _MOST_ROWS:
        lines.append(f"and {len(rows) - _MOST_ROWS:,} more runs")
    return "\n  ".join(lines)
