"""What happened in a run, in a few sentences made from its trace."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from imfea.exploring.running import Ran
from imfea.problems.kinds import own_function_of
from imfea.search.engine.wiring import search
from imfea.search.record.run import Run
from imfea.search.record.stall import stall_cause
from imfea.search.record.takeover import takeover
from imfea.search.settings.declared import BUDGETS

DISTINCT = 0.25  # the least separation of islands that are called so
STALLED = 0.02  # of the whole gain, made in a run's second half
_SHORTEST_STALL, _LONGEST_CHECK = 20, 50  # generations
_LONGEST_CHECK_SECONDS = 5.0  # of the run itself
# A run that ended by a rule of its own would end there again, before any change.
_EXTENDABLE = ("generations", "evaluations", "time_limit", "cancelled", "interrupted")
_checked: WeakKeyDictionary[Run, Run | None] = WeakKeyDictionary()


def _has_stalled(run: Run) -> bool:
    trace = run.trace
    if run.generations < _SHORTEST_STALL or run.optimal:
        return False
    first, middle, last = trace.best[[0, trace.frame_at(run.generations // 2), -1]]
    return bool(middle - last <= STALLED * (first - last))


def _try_remedy(run: Run) -> Run | None:
    rankings = {
        run.settings.after(at).ranking for at in (run.generations // 2, run.generations - 1)
    }
    can_go_on = run.state is not None and run.seconds < _LONGEST_CHECK_SECONDS
    is_own = own_function_of(run.instance) or run.settings.functions
    if rankings != {"load"} or not can_go_on or is_own or not _has_stalled(run):
        return None
    earlier = {at: entry for at, entry in run.settings.at.items() if at < run.generations}
    changes: dict[str, Any] = dict.fromkeys(BUDGETS) | {"paper_stop": False, "target": None}
    changes["at"] = earlier | {run.generations: {"ranking": "makespan"}}
    changes["generations"] = run.generations + min(run.generations // 2, _LONGEST_CHECK)
    remedied = search(
        run.instance, run.algorithm, replace(run.settings, **changes), resuming=run, resumable=False
    )
    gain = run.instance.value(run.improvements[0].cost) - run.fitness
    return remedied if run.fitness - remedied.fitness > STALLED * gain else None


def remedied(run: Run) -> Run | None:
    """A stalled run, continued with islands that rank by the whole objective, if that helps.

    It gets no more generations than the stall has lasted. Only then are partial scores to blame.
    """
    if run not in _checked:
        _checked[run] = _try_remedy(run)
    return _checked[run]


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
    if run.settings.island_count == 1:
        return ""
    if trace.census and (found := takeover(run)):
        return f"Island {found.island}'s family took over in generation {found.generation:,}."
    if trace.residents is None:
        return ""
    alike = trace.separation < DISTINCT
    if alike[trace.generation > 1].all():  # small islands may differ at first by chance
        return "The islands never grew apart."
    if alike[-1]:
        return f"The islands grew apart, but were alike from generation {_since(run, alike):,}."
    return "The islands ended distinct."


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


def story(run: Run, improved_from: float | None = None) -> str:
    sentences = [_progress(run), _since_the_change(run), _mixing(run), _swallowing(run)]
    if run.stop_reason != "running" and (better := remedied(run)):
        stall = stall_cause(run)
        assert stall is not None  # only such runs are remedied
        sentences[2] = (
            f"It stalled because {stall.clause}: ranking by {run.instance.words.objective} "
            f"reaches {run.instance.show(better.fitness)} in "
            f"{better.generations - run.generations} more generations."
        )
    if improved_from is not None:
        sentences.insert(0, f"Improved from makespan {improved_from}.")
    return " ".join(filter(None, sentences))


def stories(runs: Sequence[Ran], names: Sequence[str] = ("Pinned", "Now")) -> str:
    """Of one run, or of two side by side, each by its name."""
    told = [story(one.run, one.improved_from) for one in runs]
    if len(told) == 1:
        return told[0]
    return " ".join(f"{name}: {one}" for name, one in zip(names, told, strict=True))


def offers(ran: Ran, *, is_being_changed: bool = False) -> dict[str, Any] | None:
    """What the player may offer to do with this run."""
    run, is_running = ran.run, ran.run.stop_reason == "running"
    if ran.setup.improve or ran.is_beyond_its_setup or (is_running and not is_being_changed):
        return None
    remedy = run.instance.words.fill("Rank by {objective} from here")
    helps = not is_running and remedied(run)
    return {"atEnd": run.stop_reason in _EXTENDABLE, "remedy": remedy if helps else ""}
