"""Runs a study here at once, while helper processes start and then take their share."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, as_completed
from functools import cache

from joblib.externals.loky import ProcessPoolExecutor

from imfea.study.running.batch import Batch, Outcome, load_solver, run_batch
from imfea.workers.processes import leave_with_the_parent

_IDLE_SECONDS = 300  # after which a helper ends, and gives back its memory
_BATCHES_AHEAD = 3  # for each helper, so that none waits while a batch runs here


@cache
def _helpers(count: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(count, timeout=_IDLE_SECONDS, initializer=leave_with_the_parent)


def with_helpers(
    batches: Iterable[Batch], count: int, warm_up: Callable[[], None], cancelled: Callable[[], bool]
) -> Iterator[Outcome]:
    """Nothing is sent before a helper has warmed up, so the first batches end first.

    If a helper dies, even while it was idle, the rest runs here and the next study gets new ones.
    """
    waiting, sent = deque(batches), dict[Future, Batch]()

    def taken(future: Future) -> Outcome:
        outcome = future.result()
        del sent[future]
        return outcome

    try:
        _helpers(count).submit(load_solver)  # they start while this process warms up
        warm_up()
        ready = [_helpers(count).submit(warm_up) for _ in range(count)]
        while waiting and not cancelled():
            yield from map(taken, [one for one in sent if one.done()])
            helpers = sum(one.done() for one in ready)
            # Fewer near the end, so that all finish together.
            if len(sent) < helpers * min(_BATCHES_AHEAD, len(waiting) - 1):
                future = _helpers(count).submit(run_batch, waiting[0])
                sent[future] = waiting.popleft()
            else:
                yield waiting.popleft().run(cancelled)
        if not cancelled():
            yield from map(taken, as_completed(list(sent)))
    except BrokenExecutor:
        _helpers.cache_clear()
        left = [*sent.values(), *waiting]
        yield from (batch.run(cancelled) for batch in left if not cancelled())
    finally:
        for future in sent:
            future.cancel()
