"""Runs a folder's remaining tasks, here or on Dask, saving each as it finishes."""

from collections.abc import Generator
from contextlib import closing

from sigcca._utils.files import write_whole
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.experiments.folder import Folder
from sigcca.experiments.plan import Task
from sigcca.experiments.tasks import run_task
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
            reuse = reuse or Reuse()
            results = ((task, run_task(data, folder.plan, task, reuse)) for task in tasks)
        with closing(results):
            for task, rows in results:
                folder.save(task, rows)
                yield task
    write_whole(folder.path / "results.csv", folder.results_csv())
