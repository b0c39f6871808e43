"""Hands a study's batches to an executor, as fast as its workers can take them."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED
from itertools import chain, islice

from imfea.base.errors import InputError
from imfea.study.running.batch import Batch, Outcome, load_solver, run_batch
from imfea.workers.executor import Executor, NoWorkers, Task, WorkerDied

_BATCHES_AHEAD = 3  # for each worker, so that none waits
_POLL_SECONDS = 0.5
_RESUME = "Finished runs in the output folder are kept: run the same command again to resume"


def _finished(executor: Executor, sent: dict[Task[Outcome], Batch]) -> Iterator[Outcome]:
    for task in [one for one in sent if one.done()]:
        [outcome] = executor.results([task])
        del sent[task]
        yield outcome


def on_workers(
    executor: Executor, batches: Iterator[Batch], cancelled: Callable[[], bool]
) -> Iterator[Outcome]:
    """Closes the executor, unless its workers are as fit for another study as new ones."""
    sent, spoiled = dict[Task[Outcome], Batch](), False
    try:
        while not cancelled():
            # Asked anew each time, so that a worker that joins late finds work waiting.
            for batch in islice(batches, max(_BATCHES_AHEAD * executor.workers - len(sent), 0)):
                sent[executor.submit(run_batch, batch)] = batch
            if not sent:
                break
            executor.wait(sent, _POLL_SECONDS, FIRST_COMPLETED)
            for outcome in _finished(executor, sent):
                spoiled |= outcome.holds_user_modules
                yield outcome
    except WorkerDied:
        raise InputError(f"a worker process died, perhaps out of memory. {_RESUME}") from None
    except NoWorkers as reason:
        raise InputError(f"{reason}. {_RESUME}") from None
    if sent or spoiled:
        executor.close()


def with_helpers(
    executor: Executor,
    batches: Iterator[Batch],
    cancelled: Callable[[], bool],
    warm_up: Callable[[], None],
) -> Iterator[Outcome]:
    """This process begins at once, and each worker joins in when it has warmed up.

    If one dies, the rest runs here.
    """
    waiting, sent = deque(batches), dict[Task[Outcome], Batch]()
    try:
        executor.submit(load_solver)  # they start while this process warms up
        warm_up()
        ready = [executor.submit(warm_up) for _ in range(executor.workers)]
        while (waiting or sent) and not cancelled():
            # Fewer near the end, so that all finish together.
            wanted = sum(one.done() for one in ready) * min(_BATCHES_AHEAD, len(waiting) - 1)
            if not waiting:
                executor.wait(sent, _POLL_SECONDS, FIRST_COMPLETED)
            elif len(sent) < wanted:
                task = executor.submit(run_batch, waiting[0])
                sent[task] = waiting.popleft()
            else:
                yield waiting.popleft().run(cancelled)
            yield from _finished(executor, sent)
    except (WorkerDied, NoWorkers):
        left = chain(sent.values(), waiting)
        yield from (batch.run(cancelled) for batch in left if not cancelled())
