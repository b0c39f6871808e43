"""What happened in a run, in a few sentences made from its trace."""

import numpy as np

from imfea.search.record.run import Run
from imfea.search.record.takeover import takeover

ALIKE = 0.25  # of the first distance between islands
STALLED = 0.02  # of the whole gain, made in a run's second half
_SHORTEST_STALL = 20  # generations


def stalled_on_partial_scores(run: Run) -> bool:
    """Where the parts add up, the global solution is the best, and the scores are not to blame."""
    trace = run.trace
    halves = {run.settings.after(at).ranking for at in (run.generations // 2, run.generations - 1)}
    if halves != {"load"} or run.generations < _SHORTEST_STALL or run.optimal:
        return False
    first, middle, last = trace.best[[0, trace.frame_at(run.generations // 2), -1]]
    parts_add_up = trace.global_row[-1] >= 0 and np.allclose(
        trace.global_cost[len(trace) // 2 :], trace.best[len(trace) // 2 :]
    )
    reached = run.instance.best_known is not None and run.fitness <= run.instance.best_known
    return bool(middle - last <= STALLED * (first - last)) and not (parts_add_up or reached)


def _since(run: Run, holds: np.ndarray) -> int:
    """The generation from which something held to the end."""
    return int(run.trace.generation[len(holds) - np.argmin([*holds[::-1], False])])


def _progress(run: Run) -> str:
    instance, first, last = run.instance, run.improvements[0], run.improvements[-1]
    objective = instance.words.objective
    if last.generation == 0:
        return f"No generation improved on the best first {instance.words.solution}."
    return (
        f"The best {objective} fell from {instance.show(instance.value(first.cost))} to "
        f"{instance.show(run.fitness)}, and last improved in generation {last.generation:,}."
    )


def _since_the_change(run: Run) -> str:
    changes = [at for at in run.settings.at if at < run.generations]
    if not changes:
        return ""
    instance, trace = run.instance, run.trace
    frame = trace.frame_at(changes[-1])
    if trace.generation[frame] != changes[-1]:  # thinned away
        return ""
    then = instance.show(instance.value(trace.best[frame]))
    return f"It was {then} at the change after generation {changes[-1]:,}."


def _mixing(run: Run) -> str:
    trace = run.trace
    if trace.between is None:
        return ""
    if trace.census and (found := takeover(run)):
        return f"Island {found.island}'s family took over in generation {found.generation:,}."
    apart = trace.between.mean(axis=1)
    if (alike := apart < ALIKE * apart[0])[-1]:
        return f"The islands were alike from generation {_since(run, alike):,}."
    return "The islands stayed unlike each other." * bool(apart.min() > apart[0] / 2)


def _swallowing(run: Run) -> str:
    sizes, everyone = run.trace.measure("size"), run.settings.individuals
    largest = int(sizes[-1].argmax())
    dominant = sizes[:, largest] > max(everyone / 2, 1.5 * sizes[0, largest])
    if not dominant[-1]:
        return ""
    return (
        f"Island {largest + 1} swallowed the rest: it held most individuals from generation "
        f"{_since(run, dominant):,}."
    )


def story(run: Run) -> str:
    sentences = [_progress(run), _since_the_change(run), _mixing(run), _swallowing(run)]
    if stalled_on_partial_scores(run):
        sentences[2] = run.instance.words.fill(
            "It stalled because islands rank by their own {part}s' {term}s, not by {objective}."
        )
    return " ".join(filter(None, sentences))
