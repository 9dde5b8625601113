import threading
import time

from pages.state.turns import Turns


def in_line(turns, order, name, rank):
    def take():
        turns.take(rank)
        order.append(name)
        turns.give_up()

    before, thread = len(turns._line), threading.Thread(target=take, daemon=True)
    thread.start()
    while len(turns._line) == before:
        time.sleep(0.001)
    return thread


def test_the_lowest_rank_goes_first_and_then_the_earliest():
    turns, order = Turns(1, 600), []
    with turns.taken():
        threads = [in_line(turns, order, *it) for it in zip("abcd", (1, 0, 1, 0), strict=True)]
        assert not order
    for thread in threads:
        thread.join(30)
    assert order == list("bdac")


def test_no_more_than_so_many_at_a_time_and_all_in_the_end():
    turns, inside, counts = Turns(2, 600), set(), []

    def work():
        for rank in range(5):
            turns.take(rank)
            inside.add(threading.get_ident())
            time.sleep(0.001)
            counts.append(len(inside))
            inside.remove(threading.get_ident())
        turns.give_up()

    threads = [threading.Thread(target=work, daemon=True) for _ in range(30)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(30)
    assert len(counts) == 150
    assert max(counts) <= 2


def test_a_turn_that_is_never_given_up_lapses():
    turns = Turns(1, 0.01)
    threads = [threading.Thread(target=turns.take, daemon=True) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(30)
    assert not any(thread.is_alive() for thread in threads)
