"""Work that is shared among threads."""

import threading
import weakref

import pytest

from lochughes._jit.threads import Threads


@pytest.mark.parametrize("count", [0, 7, 12_001, 100_003])
def test_the_parts_cover_everything_once_and_come_back_in_order(count):
    parts = Threads(3).split(count, range)
    assert [item for part in parts for item in part] == list(range(count))
    assert len(parts) == {0: 1, 7: 1, 12_001: 2, 100_003: 3}[count]


@pytest.mark.parametrize("jobs", [0, 1, 50])
def test_each_job_is_done_once(jobs):
    done = []
    Threads(3).each(range(jobs), done.append, 10_000)
    assert sorted(done) == list(range(jobs))


@pytest.mark.parametrize("failing", [0, 2])
def test_an_error_reaches_the_caller_and_the_threads_go_on(failing):
    threads = Threads(3)
    with pytest.raises(ZeroDivisionError):
        threads.run(lambda member: 1 / (member - failing))
    assert threads.run(lambda member: member) == [0, 1, 2]


def test_the_threads_end_with_their_owner():
    owners = [Threads(3)]
    gone = weakref.ref(owners[0])
    others = owners[0].run(lambda member, held=owners[0]: threading.current_thread())[1:]
    owners.clear()
    for other in others:
        other.join(10)
    assert gone() is None
    assert [other.is_alive() for other in others] == [False, False]
