"""Runs one task. Its rows depend on the data, the plan and the task, and on nothing else."""

from typing import Any

import numpy as np

from sigcca.dataset import Dataset
from sigcca.evaluation.comparison import Comparison
from sigcca.evaluation.correlation import isc
from sigcca.evaluation.heldout import HeldOut
from sigcca.evaluation.paper_line import cross_validated_gcca, line_of
from sigcca.evaluation.significance import permutation_test
from sigcca.experiments import draws
from sigcca.experiments.plan import LINE, Plan, Task
from sigcca.solver.model import by_trial
from sigcca.solver.reuse import Reuse
from sigcca.solver.threads import one_blas_thread

Row = dict[str, Any]

_GROUPS_A_LINE = 10


@one_blas_thread()
def run_task(data: Dataset, plan: Plan, task: Task, reuse: Reuse) -> list[Row]:
    """One row a method and test trial; for the line, one a level."""
    if task == LINE:
        return _lines(data, plan, reuse)
    settings, members = plan.settings, tuple(range(data.n_subjects))
    if plan.kind == "group":
        members = draws.group(data.n_subjects, task.level, task.draw, settings.seed)
        split = draws.fold_split(data, task.fold, settings.seed)
    else:
        split = draws.training_split(data, task.level, task.draw, settings.seed)
    train, validation, test = (data.select(members, trials) for trials in vars(split).values())
    comparison, held_out, rows = Comparison(train, validation, settings, reuse), None, []
    for key in settings.methods:
        model = comparison.model(key, settings.rho, settings.pooling)
        held_out = held_out or HeldOut(test, comparison.search(key).problem)
        z = by_trial(held_out.outputs(model.filter_rows), test.n_trials)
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
        count = min(_GROUPS_A_LINE, plan.draws_at(size))
        groups = (draws.group(data.n_subjects, size, draw, settings.seed) for draw in range(count))
        lines = [line_of(outputs[list(members)], data, settings) for members in groups]
        rows.append({"level": size, "paper_line": float(np.mean(lines))})
    return rows
