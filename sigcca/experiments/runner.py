"""Runs a folder's remaining tasks, here or on Dask, saving each as it finishes."""

from collections.abc import Generator, Sequence
from contextlib import closing

from sigcca._utils.files import write_whole
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.experiments.folder import Folder
from sigcca.experiments.plan import Plan, Task
from sigcca.experiments.tasks import Row, run_task
from sigcca.solver.reuse import Reuse


def run(
    data: Dataset,
    folder: Folder,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    reuse: Reuse | None = None,
) -> Generator[Task, None, None]:
    """Yields each task once it is saved. Leaving the loop stops the run and keeps what it has."""
    if data.digest != folder.plan.data_digest:
        raise InputError(f"{folder.path.name} was started on other data. Load that data to resume.")
    if tasks := folder.remaining():
        if workers or scheduler:
            from sigcca.experiments.cluster import on_dask

            results = on_dask(data, folder.plan, tasks, workers, scheduler)
        else:
            results = _here(data, folder.plan, tasks, reuse or Reuse())
        with closing(results):
            for task, rows in results:
                folder.save(task, rows)
                yield task
    write_whole(folder.path / "results.csv", folder.results_csv())


def _here(
    data: Dataset, plan: Plan, tasks: Sequence[Task], reuse: Reuse
) -> Generator[tuple[Task, list[Row]], None, None]:
    for task in tasks:
        yield task, run_task(data, plan, task, reuse)
