import threading

import pytest

from sigcca._utils.progress import checkpoint, following
from sigcca.solver.convoy import abreast
from sigcca.ui import turns
from sigcca.ui.turns import FIT, MOVE, Turns
from tests.waiting import until


def started(work):
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def until_queued(line, count):
    until(lambda: len(line._waiting) >= count)


def test_a_fit_gives_way_to_a_move_but_not_to_a_later_fit(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE", 60)
    line, order = Turns(), []

    def work(urgency, name):
        with line.taken(urgency):
            order.append(name)

    with line.taken(FIT):
        threads = [started(lambda: work(FIT, "later fit"))]
        until_queued(line, 1)
        threads.append(started(lambda: work(MOVE, "move")))
        until_queued(line, 2)
        checkpoint()
        order.append("first fit")
    for thread in threads:
        thread.join(30)
    assert order == ["move", "first fit", "later fit"]


def test_whoever_waits_for_the_next_in_line_loses_the_turn():
    line, done = Turns(), threading.Event()

    def work():
        with line.taken(FIT):
            done.set()

    with line.taken(MOVE):
        started(work)
        assert done.wait(30)


def test_stopped_work_frees_its_turn(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE", 60)
    line = Turns()

    def stop(stage, done):
        raise KeyError

    with pytest.raises(KeyError), following(stop), line.taken(FIT):
        checkpoint()
    assert not line._is_held()


def test_folds_abreast_all_carry_on_after_giving_way(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE", 60)
    line, order = Turns(), []

    def move():
        with line.taken(MOVE):
            order.append("move")

    def fit():
        with line.taken(FIT):
            started(move)
            until_queued(line, 1)
            abreast([lambda: checkpoint() or order.append("fold")] * 3)

    started(fit).join(30)
    assert order == ["move", "fold", "fold", "fold"]


def test_work_that_is_stopped_while_it_waits_leaves_the_line(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE", 0.001)
    line = Turns()
    monkeypatch.setattr(line, "_is_held", lambda: True)

    def stop_once_queued(stage, done):
        if line._waiting:
            raise KeyError

    with pytest.raises(KeyError), following(stop_once_queued), line.taken(FIT):
        pass
    assert not line._waiting
