"""A user's own Share, which gives each island's genomes after a competition."""

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.individual import store
from imfea.search.engine.operators import Workspace, graft
from imfea.search.engine.population import Islands, Population
from imfea.search.methods.custom.island import ranked_rows, view_of, when
from imfea.search.methods.factors.context import Context, context_kernel
from imfea.usercode.calling import Unexpected, in_order, shown


@context_kernel
def _seat(
    workspace: Workspace,
    context: Context | None,
    population: Population,
    islands: Islands,
    row: int,
    tiebreak: float,
) -> None:
    if context is not None:
        graft(workspace, context.genes, context.holds[population.island[row]])
    store(workspace, population, islands, row, tiebreak, False)


def _write_all(world: Archipelago, answer: object, rows: NDArray, genes: NDArray) -> None:
    if not len(genomes := in_order(answer)):
        raise Unexpected(f"{shown(answer)} is not a list of genomes")
    if len(genomes) != len(rows):
        raise Unexpected(f"the list has the length {len(genomes)}, for an island of {len(rows)}")
    for position, row in enumerate(rows):
        try:
            world.problem.genomes.write(genomes[position], genes[row])
        except Unexpected as problem:
            raise Unexpected(f"at position {position}, {problem}") from None


def _wanted_genes(world: Archipelago, solution: Population) -> NDArray:
    caller, genes = world.settings.caller("share"), world.population.genes.copy()
    assert caller is not None
    for island in range(len(world.rates)):
        rows, moment = ranked_rows(world, island), when(world, island)
        genome, rng = world.problem.genomes.read(solution.genes[0]), world.generator(island)
        answer = caller.call(moment, view_of(world, island, rows), genome, rng)
        try:
            _write_all(world, answer, rows, genes)
        except Unexpected as problem:
            raise caller.wrong_answer(moment, problem) from None
    return genes


def share_by_function(world: Archipelago, solution: Population) -> None:
    genes, workspace = _wanted_genes(world, solution), world.workspaces[0]
    rows = np.flatnonzero((genes != world.population.genes).any(axis=1))
    for row in rows.tolist():
        workspace.genes[:] = genes[row]
        _seat(workspace, world.context, world.offspring, world.islands, row, world.shared_tiebreak)
    if world.pending:
        rows = rows[: world.pending.admit(rows)[0]]
    world.ledger.count_all(rows)
    world.replaced(rows)

    is_copy = (genes[rows] == solution.genes[0]).all(axis=1)
    world.given_global, altered = rows[is_copy], rows[~is_copy]
    # A function names no parents, so each of the others descends from the one whose place it took.
    world.begin_brood(afresh=False)
    world.born, brood = len(altered), world.brood
    for column in (brood.child, brood.mother, brood.father):
        column[: world.born] = altered
    brood.from_mother[: world.born] = 1.0
