"""What the user changed in a guessed line-up, kept apart so that it outlasts a new guess."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sigcca.io.lineup.table import LineUp, Row

# A row with its place in the guess, or None where the user added it.
Traced = tuple[int | None, Row]
_Cells = dict[str, Any]
# What is said of all of a recording's rows in these still holds when it is cut into other runs.
_OF_A_RECORDING = ("subject", "sfreq", "use")


@dataclass(frozen=True)
class Edits:
    """Cells by the marker that their row was guessed at, cells by recording, and added rows."""

    cells: dict[tuple[str, str, int], _Cells] = field(default_factory=dict)
    whole: dict[str, _Cells] = field(default_factory=dict)
    added: tuple[Row, ...] = ()

    def rows(self, guess: LineUp) -> list[Traced]:
        changed = [replace(row, **self._of(row)) for row in guess.rows]
        return [*enumerate(changed), *((None, row) for row in self.added)]

    def applied(self, guess: LineUp) -> LineUp:
        rows = tuple(row for _, row in self.rows(guess))
        if rows == guess.rows:
            return guess
        notes, cautions = (
            tuple(f"As guessed, without your edits: {text}" for text in texts)
            for texts in (guess.notes, guess.cautions)
        )
        return LineUp(rows, notes, cautions)

    def count(self, guess: LineUp) -> int:
        """How many rows of this guess are edited or added."""
        return sum(bool(self._of(row)) for row in guess.rows) + len(self.added)

    def updated(self, guess: LineUp, edited: Sequence[Traced]) -> "Edits":
        """With the rows of `guess` as they are now. One that was deleted counts as not used."""
        now, cells, by_recording = dict(edited), dict(self.cells), defaultdict(list)
        for place, row in enumerate(guess.rows):
            earlier = self._of(row)
            own = now.get(place) or replace(replace(row, **earlier), use=False)
            # An edit stays one even while the guess happens to agree with it.
            cells[_key(row)] = {
                column: value
                for column, value in vars(own).items()
                if value != getattr(row, column) or (column, value) in earlier.items()
            }
            by_recording[row.recording].append(cells[_key(row)])
        whole = self.whole | {
            name: {
                column: first[column]
                for column in _OF_A_RECORDING
                if column in first and all((column, first[column]) in o.items() for o in others)
            }
            for name, (first, *others) in by_recording.items()
        }
        return Edits(cells, whole, tuple(row for place, row in edited if place is None))

    def _of(self, row: Row) -> _Cells:
        return self.cells.get(_key(row), {}) | self.whole.get(row.recording, {})


def _key(row: Row) -> tuple[str, str, int]:
    return row.recording, row.onset, row.occurrence
