"""Runs one task. Its rows depend on the data, the plan and the task, and on nothing else."""

from typing import Any

import numpy as np

from sigcca._utils.threads import one_blas_thread
from sigcca.analysis.fitting import fit_methods, rho_for
from sigcca.analysis.paper_line import cross_validated_gcca, line_of
from sigcca.data.dataset import Dataset
from sigcca.experiments.plan import LINE, Plan, Task
from sigcca.solver.reuse import Reuse
from sigcca.splits import random_fold_split, random_group, random_split
from sigcca.stats.correlation import isc
from sigcca.stats.significance import permutation_test

Row = dict[str, Any]

_GROUPS_PER_LINE = 10


@one_blas_thread()
def run_task(data: Dataset, plan: Plan, task: Task, reuse: Reuse) -> list[Row]:
    """One row per method and test trial; for the line, one per level."""
    if task == LINE:
        return _lines(data, plan, reuse)
    settings, members = plan.settings, tuple(range(data.n_subjects))
    if plan.kind == "group":
        members = random_group(data.n_subjects, task.level, task.draw, settings.seed)
        split = random_fold_split(data, task.fold, settings.seed)
    else:
        split = random_split(data, task.level, task.draw, settings.seed)
    train, validation, test = split.of(data, members)
    searches, rows = fit_methods(train, validation, settings, reuse), []
    held_out = next(iter(searches.values())).held_out(test)
    for key, search in searches.items():
        model = search.model(rho_for(key, settings, data), settings.n_components)
        z = held_out.outputs(model)
        tested = permutation_test(z, settings.n_permutations, settings.seed, test.stimulus_ids)
        common = {
            "amount": plan.amount(task.level),
            **task._asdict(),
            "members": " ".join(map(str, members)),
            "method": key,
            "rho": model.rho,
            "pooling": model.pooling,
            "ridge": model.ridge,
            "converged": model.converged,
            "p_value": tested.p_value[0].item(),
            "threshold": tested.threshold[0].item(),
            "null": tested.method,
        }
        rows += [
            {**common, "trial": trial, "isc": value}
            for trial, value in zip(split.test, isc(z)[:, 0].tolist(), strict=True)
        ]
    return rows


def _lines(data: Dataset, plan: Plan, reuse: Reuse) -> list[Row]:
    """GCCA is cross-validated once. A smaller group's line comes from its members' outputs."""
    settings = plan.settings
    outputs = cross_validated_gcca(data, settings, reuse)
    if plan.kind == "training":
        line = line_of(outputs, data, settings)
        return [{"level": level, "paper_line": line} for level in plan.levels]
    rows = []
    for size in plan.levels:
        count = min(_GROUPS_PER_LINE, plan.draws_at(size))
        groups = (random_group(data.n_subjects, size, draw, settings.seed) for draw in range(count))
        lines = [line_of(outputs[list(members)], data, settings) for members in groups]
        rows.append({"level": size, "paper_line": float(np.mean(lines))})
    return rows
