"""Runs one task. Its rows depend on the data, the plan and the task, and on nothing else."""

from typing import Any

import numpy as np

from sigcca._utils.threads import one_blas_thread
from sigcca.analysis.fitting import fit_methods, rho_for
from sigcca.analysis.paper_line import cross_validated_gcca, line_of
from sigcca.data.dataset import Dataset
from sigcca.experiments.plan import LINE, Plan, Task
from sigcca.preprocessing.missing import has_gaps, has_pairs, with_enough_of
from sigcca.solver.reuse import Reuse
from sigcca.splits import random_fold_split, random_group, random_split
from sigcca.stats.correlation import isc, trial_weights
from sigcca.stats.exchange import TrialPlaces
from sigcca.stats.significance import significance_of

Row = dict[str, Any]

_GROUPS_PER_LINE = 10
_FOUND = ("rho", "pooling", "ridge", "converged", "p_value", "threshold", "null")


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
    enough = tuple(members[k] for k in with_enough_of(data.select(members), split.train))
    gappy = any(map(has_gaps, data.eeg))

    def rows(key: str, found: Row, scores: np.ndarray, weights: np.ndarray) -> list[Row]:
        common = {
            "amount": plan.amount(task.level),
            **task._asdict(),
            "members": " ".join(map(str, enough)),
            "method": key,
            **dict.fromkeys(_FOUND),
            **found,
        }
        return [
            {**common, "trial": trial, "isc": score, **({"weight": weight} if gappy else {})}
            for trial, score, weight in zip(
                split.test, scores.tolist(), weights.tolist(), strict=True
            )
        ]

    # A group that lost a member would stand for a size that it does not have.
    too_few = len(enough) < (len(members) if plan.kind == "group" else 2)
    if too_few or not all(map(has_pairs, parts := split.of(data, enough))):
        nothing = np.full(len(split.test), np.nan), np.zeros(len(split.test))
        return [row for key in settings.methods for row in rows(key, {}, *nothing)]
    train, validation, test = parts
    searches, every = fit_methods(train, validation, settings, reuse), []
    held_out = next(iter(searches.values())).held_out(test)
    places = TrialPlaces.of(test, train)
    for key, search in searches.items():
        model = search.model(rho_for(key, settings, data), settings.n_components)
        z = held_out.outputs(model)
        tested = significance_of(z, places, settings.n_permutations, settings.seed)
        chosen = (model.rho, model.pooling, model.ridge, model.converged)
        values = (*chosen, tested.p_value[0].item(), tested.threshold[0].item(), tested.method)
        every += rows(key, dict(zip(_FOUND, values, strict=True)), isc(z)[:, 0], trial_weights(z))
    return every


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
        each = (outputs[list(members)] for members in groups)
        lines = [line_of(z, data, settings) for z in each if trial_weights(z).any()]
        rows.append({"level": size, "paper_line": float(np.mean(lines or np.nan))})
    return rows
