import itertools
import queue
import random
import time

import pytest

from ncode.execution import streaming

THREAD_BATCH = 32


def on_threads(function, items, threads):
    return streaming.on_threads(lambda batch: map(function, batch), items, threads, THREAD_BATCH)


def test_results_keep_their_order():
    def slowly(number):
        time.sleep(random.Random(number).random() / 5000)
        return -number

    assert list(on_threads(slowly, range(500), 4)) == [-number for number in range(500)]


def test_an_item_is_answered_before_the_next_arrives():
    questions = queue.Queue()
    answers = on_threads(str, iter(lambda: questions.get(timeout=20), None), 2)
    for number in range(5):
        questions.put(number)
        assert next(answers) == str(number)
    questions.put(None)
    assert list(answers) == []


def test_an_endless_input_is_read_only_a_little_ahead():
    counter = itertools.count()
    answers = on_threads(str, counter, 2)
    assert list(itertools.islice(answers, 1000))[-1] == "999"
    time.sleep(0.05)
    answers.close()
    assert next(counter) <= 1000 + 12 * THREAD_BATCH


@pytest.mark.parametrize("in_reading", [False, True])
def test_an_error_comes_after_all_earlier_results(in_reading):
    def invert(number):
        return 1 / (number - 100)

    results = []
    with pytest.raises(ZeroDivisionError):
        for result in (
            on_threads(float, map(invert, range(200)), 3) if in_reading else on_threads(invert, range(200), 3)
        ):
            results.append(result)
    assert results == list(map(invert, range(100)))
