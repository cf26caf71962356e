"""The same tasks on Dask distributed."""

import logging
import uuid
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import Any

from sigcca._utils.progress import checkpoint
from sigcca._utils.versions import versions
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.experiments.plan import Plan, Task
from sigcca.experiments.tasks import Row, run_task
from sigcca.solver.reuse import Reuse

_CONNECT_SECONDS = 15
_MOST_ATTEMPTS = 3


def on_dask(
    data: Dataset, plan: Plan, tasks: Sequence[Task], workers: int | None, scheduler: str | None
) -> Generator[tuple[Task, list[Row]], None, None]:
    """The data goes to each worker once. Dask reruns what a lost worker held."""
    with _client(workers, scheduler) as client:
        from distributed import as_completed

        remaining, failures = list(tasks), 0
        while remaining:
            _wait_for_a_worker(client)
            # A key of its own each time: Dask may still be forgetting an earlier run's.
            key = f"sigcca-data-{uuid.uuid4().hex}"
            sent = client.scatter({key: _Payload(data, plan)}, broadcast=True)[key]
            futures = {
                client.submit(
                    _on_worker, sent, *task, key=f"{key}-{task.name}", priority=-order
                ): task
                for order, task in enumerate(remaining)
            }
            try:
                for future in as_completed(futures, loop=client.loop):
                    rows = future.result()
                    remaining.remove(futures[future])
                    yield futures[future], rows
            except InputError:
                raise
            except Exception as error:
                # With its last worker the data is lost too, and every task with it.
                failures += 1
                if failures == _MOST_ATTEMPTS or client.status != "running":
                    raise InputError(
                        f"The cluster failed ({type(error).__name__}: {error}). Finished tasks are "
                        "saved: check the workers' memory and logs, then run again to resume."
                    ) from error
            finally:
                if client.status == "running":
                    client.cancel(list(futures))


class _Payload:
    """Opaque to Dask, which would take a tuple or a dataclass apart."""

    def __init__(self, data: Dataset, plan: Plan) -> None:
        self.data, self.plan, self.version = data, plan, versions()["sigcca"]

    def __sizeof__(self) -> int:
        return self.data.nbytes


def _on_worker(payload: _Payload, level: int, draw: int, fold: int) -> list[Row]:
    if payload.version != versions()["sigcca"]:
        raise InputError(
            f"A worker has sigcca {versions()['sigcca']}, not {payload.version}. Install the same."
        )
    return run_task(
        payload.data, payload.plan, Task(level, draw, fold), _reuse(payload.plan.data_digest)
    )


@lru_cache(maxsize=1)
def _reuse(digest: str) -> Reuse:
    """A worker keeps one, until it gets data with another digest."""
    return Reuse()


@contextmanager
def _client(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    if workers and scheduler:
        raise InputError("Give either a number of local workers or a scheduler, not both.")
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError(
            'Workers need Dask. In the checkout, run: pip install ".[cluster]"'
        ) from None
    with ExitStack() as stack:
        address = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.ERROR,
            )
        )
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler} ({error}). Check the address and that "
                "it is running."
            ) from None
        stack.callback(client.close)
        yield client


def _wait_for_a_worker(client: Any) -> None:
    while True:
        try:
            client.wait_for_workers(1, timeout=1)
            return
        except TimeoutError:
            checkpoint("Waiting for a worker", None)
