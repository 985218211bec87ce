"""Pages take turns in the order they came, and a long one holds nobody up."""

import threading
from contextlib import ExitStack

import pytest

from gofcore.ui.runtime.turns import Turns


class Left(Exception):
    pass


def test_turns_come_in_order():
    turns, order, threads = Turns(1, 60), [], []

    def visit(number):
        with turns.taken(lambda ahead: None):
            order.append(number)

    with turns.taken(pytest.fail):
        for number in range(5):
            threads.append(threading.Thread(target=visit, args=(number,)))
            threads[-1].start()
            while len(turns._waiting) <= number:
                threads[-1].join(0.001)
        assert not order
    for thread in threads:
        thread.join()
    assert order == list(range(5))


def test_a_long_turn_lapses_and_a_visitor_may_leave_the_line():
    def leave(ahead):
        assert ahead == 0
        raise Left

    turns = Turns(1, 0.4)
    with ExitStack() as endless:
        endless.enter_context(turns.taken(pytest.fail))
        with pytest.raises(Left), turns.taken(leave):
            pass
        with turns.taken(lambda ahead: None):
            assert not turns._waiting
