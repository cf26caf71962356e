"""What the commands print. Results go to standard output, progress to standard error."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Column, Table

from sigcca._utils.progress import following

if TYPE_CHECKING:
    import pandas as pd


def console(*, stderr: bool = False) -> Console:
    """Prints users' text as it is."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str, *, stderr: bool = False) -> None:
    console(stderr=stderr).print(text, soft_wrap=True)


def say_cautions(cautions: Sequence[str]) -> None:
    if cautions:
        say("".join(f"Caution: {caution}\n" for caution in cautions))


def show_table(table: "pd.DataFrame") -> None:
    shown = Table(*(Column(name, overflow="fold") for name in table), box=None, pad_edge=False)
    for row in table.itertuples(index=False):
        shown.add_row(*map(str, row))
    console().print(shown)
    console().print()


@contextmanager
def showing_progress() -> Iterator[None]:
    errors = console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn()
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("Loading", total=1)
        with following(lambda stage, done: bar.update(task, description=stage, completed=done)):
            yield
