"""What notebooks show of our objects."""

from collections.abc import Mapping, Sequence
from html import escape


def first_few(items: Sequence[str], attribute: str, most: int = 8) -> list[str]:
    rest = [f"and {len(items) - most} more in .{attribute}"] if len(items) > most else []
    return [*items[:most], *rest]


def remarks(
    cautions: Sequence[str], notes: Sequence[str], owner: str = ""
) -> tuple[list[str], list[str]]:
    """The first few cautions, and of the notes that are not cautions too."""
    others = [note for note in notes if note not in cautions]
    return first_few(cautions, f"{owner}cautions"), first_few(others, f"{owner}notes")


def html_card(title: str, rows: Mapping[str, object]) -> str:
    """A titled table of names and values, in which users' text stays text."""

    def text(value: object) -> str:
        # Notebooks typeset what stands between two dollar signs, but not across tags.
        return escape(str(value)).replace("$", "<span>$</span>").replace("\n", "<br>")

    left = 'style="text-align: left"'
    body = "".join(
        f"<tr><th {left}>{text(name)}</th><td {left}>{text(value)}</td></tr>"
        for name, value in rows.items()
        if value
    )
    return f'<table><tr><th colspan="2" {left}>{text(title)}</th></tr>{body}</table>'
