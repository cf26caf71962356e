"""A results folder: experiment.json, and one table per finished task under tasks/."""

import csv
import hashlib
import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from sigcca._utils.files import write_whole
from sigcca._utils.versions import versions
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.experiments.plan import LINE, Plan, Task, as_in_older_folders
from sigcca.experiments.tasks import Row

if TYPE_CHECKING:
    import pandas as pd

FORMAT = "sigcca experiment"
FORMAT_VERSION = 1
MANIFEST = "experiment.json"


class Folder:
    def __init__(self, path: Path, plan: Plan) -> None:
        self.path, self.plan = path, plan
        self._tables: dict[Task, str] = {}

    @classmethod
    def open(cls, path: Path) -> "Folder":
        try:
            manifest = json.loads((path / MANIFEST).read_bytes())
            if manifest["format"] != FORMAT:
                raise ValueError("it is not sigcca's")
            newer = manifest["version"] > FORMAT_VERSION
            plan = None if newer else Plan.from_dict(manifest["plan"])
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(
                f"{path.name} has no {MANIFEST}. Give a folder that an experiment wrote."
            ) from None
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"The {MANIFEST} in {path.name} cannot be read ({error}). Restore it, or run the "
                "experiment again in a new folder."
            ) from None
        if plan is None:
            raise InputError(f"{path.name} was written by a newer sigcca. Upgrade to open it.")
        return cls(path, plan)

    @classmethod
    def begin(cls, path: Path, plan: Plan) -> "Folder":
        """A new folder for `plan`, or the one in which it was begun."""
        if (path / MANIFEST).exists():
            folder = cls.open(path)
            if differences := _differences(folder.plan, plan):
                raise InputError(
                    f"{path} holds an experiment that differs in {', '.join(differences)}. Choose "
                    "another folder, or repeat what it was started with to resume it."
                )
            return folder
        if path.is_dir() and any(not entry.name.startswith(".") for entry in path.iterdir()):
            raise InputError(f"{path} holds other files. Choose a new or empty folder.")
        manifest = {"format": FORMAT, "version": FORMAT_VERSION, "versions": versions()}
        write_whole(path / MANIFEST, json.dumps({**manifest, "plan": plan.to_dict()}, indent=1))
        return cls(path, plan)

    def save(self, task: Task, rows: list[Row]) -> None:
        plan = self.plan
        origin = {
            "seed": plan.settings.seed,
            "simulated": plan.simulated,
            "data_digest": plan.data_digest,
            "plan_digest": _plan_digest(plan),
            **{f"{name}_version": version for name, version in versions().items()},
        }
        text = io.StringIO()
        writer = csv.DictWriter(text, [*rows[0], *origin], lineterminator="\n")
        writer.writeheader()
        writer.writerows({**row, **origin} for row in rows)
        table = text.getvalue()
        write_whole(self.path / _file_name(task, table), table)
        self._tables[task] = table

    def finished(self) -> dict[Task, str]:
        """Each finished task's table; not those that fail the checksum in their name."""
        wanted = {task.name: task for task in self.plan.tasks if task not in self._tables}
        for file in sorted((self.path / "tasks").glob("*.*.csv")) if wanted else ():
            name, checksum, _ = file.name.rsplit(".", 2)
            if name in wanted and file.is_file() and not file.is_symlink():
                table = file.read_bytes().decode(errors="replace")
                if _digest(table) == checksum:
                    self._tables[wanted[name]] = table
        return dict(sorted(self._tables.copy().items()))

    def remaining(self) -> list[Task]:
        done = self.finished()
        return [task for task in self.plan.tasks if task not in done]

    def results_csv(self) -> str:
        """All finished tasks as one tidy table, in an order that does not depend on the run."""
        tables = [table for task, table in self.finished().items() if task != LINE]
        return "".join(t.split("\n", 1)[1] if index else t for index, t in enumerate(tables))

    def files(self) -> dict[str, bytes]:
        """All that a copy of this folder needs."""
        texts = {_file_name(task, table): table for task, table in self.finished().items()}
        texts["results.csv"] = self.results_csv()
        return {MANIFEST: (self.path / MANIFEST).read_bytes()} | {
            n: t.encode() for n, t in texts.items()
        }

    def tables(self) -> tuple["pd.DataFrame | None", "pd.DataFrame | None"]:
        """The trials' ISC and the paper's line, each None until there is some."""
        import pandas as pd

        results, line = (
            pd.read_csv(io.StringIO(text), dtype={"members": str}) if text else None
            for text in (self.results_csv(), self.finished().get(LINE))
        )
        return results, line


def usual_path(plan: Plan) -> Path:
    """Below the working folder, and named so that the same experiment finds it again."""
    return Path(
        "sigcca-results", f"{plan.settings.dataset or 'own'}-{plan.kind}-{_plan_digest(plan)}"
    )


def plan_to_run(plan: Plan, data: Dataset, path_of: Callable[[Plan], Path]) -> Plan:
    """`plan`, unless it was begun with the older amounts of its preset, which then resume."""
    older = as_in_older_folders(plan, data)
    if older.levels == plan.levels or not (path_of(older) / MANIFEST).exists():
        return plan
    return plan if _differences(Folder.open(path_of(older)).plan, older) else older


def _file_name(task: Task, table: str) -> str:
    return f"tasks/{task.name}.{_digest(table)}.csv"


def _plan_digest(plan: Plan) -> str:
    return _digest(json.dumps(plan.to_dict(), sort_keys=True))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _differences(first: Plan, second: Plan) -> list[str]:
    names = {"data_digest": "the data", "levels": "the amounts"}
    old, new = ({**vars(plan), **vars(plan.settings), "settings": None} for plan in (first, second))
    return [names.get(name, name) for name in old if old[name] != new[name]]
