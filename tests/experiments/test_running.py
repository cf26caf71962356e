import errno
import json
import os
from contextlib import closing
from itertools import islice

import numpy as np
import pytest

from sigcca import SIGCCACV, InputError, isc
from sigcca.experiments.folder import MANIFEST, Folder
from sigcca.experiments.runner import run
from sigcca.experiments.summary import Summary
from sigcca.splits import most_training_trials, random_fold_split, random_group, random_split
from tests.groups import make_group


def finished(data, path, plan, **where):
    folder = Folder.begin(path, plan)
    list(run(data, folder, **where))
    return folder


def test_a_row_is_what_the_public_estimator_gives_on_that_split(data, plan_of, tmp_path):
    plan = plan_of("group", [3], draws=1, methods=["sigcca", "pooled"])
    rows = finished(data, tmp_path, plan).tables()[0].query("fold == 2")
    members = random_group(5, 3, 0, seed=0)
    split = random_fold_split(data, 2, seed=0)
    train, validation, test = (data.select(members, trials) for trials in vars(split).values())
    for key, pooling in (("sigcca", 0), ("pooled", "auto")):
        z = SIGCCACV(pooling=pooling).fit(train, validation).transform(test)
        np.testing.assert_allclose(rows[rows.method == key].isc, isc(z)[:, 0], atol=1e-4)
    assert set(rows.data_digest) == {data.digest}
    assert {"seed", "plan_digest", "sigcca_version"} <= set(rows.columns)


@pytest.mark.parametrize(("n_trials", "repeats"), [(40, 1), (40, 2), (30, 6)])
def test_splits_keep_repeats_together(n_trials, repeats):
    data = make_group((2, 2), n_trials, 16, repeats=repeats)
    splits = [random_fold_split(data, fold, 0) for fold in range(5)]
    for amount in (1, 7, most_training_trials(data)):
        splits += [random_split(data, amount, draw, 0) for draw in range(6)]
        assert len(splits[-1].train) == amount
    for split in splits:
        segments = [{data.stimulus_ids[t] for t in trials} for trials in vars(split).values()]
        assert all(segments)
        assert sum(map(len, segments)) == len(set.union(*segments))


def test_groups_are_distinct():
    assert len({random_group(5, 2, draw, 0) for draw in range(10)}) == 10


def test_a_stopped_and_damaged_run_resumes_to_the_same_results(data, plan_of, tmp_path):
    whole = finished(data, tmp_path / "whole", plan_of())
    with closing(run(data, Folder.begin(tmp_path / "parts", plan_of()))) as tasks:
        assert len(list(islice(tasks, 3))) == 3
    assert not Summary.of(Folder.open(tmp_path / "parts")).complete
    first, *_ = sorted((tmp_path / "parts" / "tasks").iterdir())
    first.write_bytes(first.read_bytes()[:-30])
    resumed = Folder.begin(tmp_path / "parts", plan_of())
    assert len(list(run(data, resumed))) == len(plan_of().tasks) - 2
    assert (resumed.path / "results.csv").read_bytes() == (whole.path / "results.csv").read_bytes()


def test_a_full_disk_loses_no_finished_task(data, plan_of, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    tasks = run(data, Folder.begin(tmp_path, plan_of()))
    saved = [next(tasks), next(tasks)]
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        next(tasks)
    assert list(Folder.open(tmp_path).finished()) == saved
    assert len(list((tmp_path / "tasks").iterdir())) == 2


def test_a_folder_from_other_settings_or_data_is_refused(data, plan_of, tmp_path):
    folder = Folder.begin(tmp_path, plan_of())
    with pytest.raises(InputError, match="differs in seed"):
        Folder.begin(tmp_path, plan_of(seed=1))
    with pytest.raises(InputError, match="other data"):
        next(run(make_group(seed=5), folder))
    manifest = json.loads((tmp_path / MANIFEST).read_text())
    (tmp_path / MANIFEST).write_text(json.dumps({**manifest, "version": 2}))
    with pytest.raises(InputError, match="newer"):
        Folder.open(tmp_path)
    (tmp_path / MANIFEST).write_text("{")
    with pytest.raises(InputError, match="cannot be read"):
        Folder.open(tmp_path)


@pytest.mark.parametrize(
    ("kind", "amounts", "words"),
    [("training", [99], "training duration"), ("group", [1], "group size"), ("group", [9], "5")],
)
def test_impossible_amounts_are_named(plan_of, kind, amounts, words):
    with pytest.raises(InputError, match=words):
        plan_of(kind, amounts)


def test_the_line_falls_with_group_size(data, plan_of, tmp_path):
    summary = Summary.of(finished(data, tmp_path, plan_of("group", [2, 3, 5], draws=2)))
    curve = summary.curve("sigcca")
    assert list(curve.splits) == [10, 10, 5]
    assert curve.paper_line.is_monotonic_decreasing
    by_line, by_p = summary.significant_from("sigcca")
    assert by_line == curve.amount[curve["mean"] > curve.paper_line].min()
    assert by_p <= by_line


def test_a_cluster_that_loses_a_worker_gives_the_serial_results(data, plan_of, tmp_path):
    import psutil
    from distributed import Client, LocalCluster

    plan = plan_of(draws=6)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster:
        with Client(cluster, set_as_default=False) as client:
            victim, _ = client.run(os.getpid).values()
        folder = Folder.begin(tmp_path / "cluster", plan)
        for count, _ in enumerate(run(data, folder, scheduler=cluster.scheduler_address)):
            if count == 1:
                psutil.Process(victim).kill()
    assert folder.finished() == finished(data, tmp_path / "serial", plan).finished()
