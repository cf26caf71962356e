import threading

import pytest

from sigcca._utils.progress import checkpoint, following
from sigcca.ui import turns
from sigcca.ui.turns import FIT, MOVE, Turns


def started(work):
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def until_queued(line, count):
    while len(line._waiting) < count:
        threading.Event().wait(0.001)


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
