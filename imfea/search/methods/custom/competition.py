"""A user's own competition, which gives the genome of the next global solution."""

from contextlib import closing, suppress

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.individual import settle
from imfea.search.engine.population import Population
from imfea.search.engine.state import State
from imfea.search.methods.custom.evaluating import Evaluate, Halted
from imfea.search.methods.custom.island import every_island, when
from imfea.search.methods.factors.contest import Contest
from imfea.usercode.calling import Unexpected


class _Evaluate(Evaluate):
    """All islands wait for these evaluations, so they are counted in series."""

    def __init__(self, world: Archipelago) -> None:
        super().__init__(world)
        self.known: dict[bytes, Population] = {}  # by genes

    def __call__(self, genome: object) -> float:
        """The true fitness of one genome."""
        with self._turn():
            self._allowed(1)
            try:
                genes = self.genes_of(genome)
            except Unexpected as problem:
                raise Unexpected(f"a wrong genome for evaluate: {problem}") from None
            return self._world.instance.value(self.tried(genes).cost.item())

    def genes_of(self, genome: object) -> NDArray:
        genes = np.empty_like(self._world.best_genes)
        self._world.problem.genomes.write(genome, genes)
        return genes

    def tried(self, genes: NDArray) -> Population:
        world = self._world
        one = world.problem.population(1, terms=world.planned.reads_terms)
        world.workspaces[0].genes[:] = genes
        settle(world.workspaces[0], one, world.islands, 0, world.shared_tiebreak, False)
        if world.pending:
            if not len(costs := world.pending.evaluate(one.genes)):
                raise Halted
            one.cost[:] = costs
        world.ledger.count_in_series(1)
        world.consider(one)
        self.known[genes.tobytes()] = one
        return one


class CustomContest(Contest):
    """Each holds one competition, and goes on from the global solution of the one before."""

    builds_on_the_last = True

    def __init__(self, world: Archipelago) -> None:
        super().__init__(world.problem.population(1, terms=world.planned.reads_terms))
        self.tried = 0  # genomes evaluated

    def hold(self, world: State) -> None:
        assert isinstance(world, Archipelago)
        spent, last = world.evaluations, world.contest
        # If the run ends meanwhile, there must still be a solution to share.
        chosen = (
            last.solution if last else world.population.part(world.population.cost.argsort()[:1])
        )
        with suppress(Halted):
            chosen = self._ask(world, last.solution if last else None)
        self.solution.put(0, chosen, 0)
        self.solution.tiebreak[0] = world.shared_tiebreak
        self.tried = world.evaluations - spent
        self._find_suppliers(world, last)

    def _ask(self, world: Archipelago, last: Population | None) -> Population:
        genomes, evaluate = world.problem.genomes, _Evaluate(world)
        caller = world.settings.caller("competition", genomes.expected)
        assert caller is not None
        solution = None
        if last is not None:
            solution, evaluate.known[last.genes.tobytes()] = genomes.read(last.genes[0]), last
        # The archipelago's own stream is used up by migration, even where nobody migrates.
        rng = world.generator(0)
        with closing(evaluate):
            answer = caller.call(when(world), every_island(world), solution, evaluate, rng)
        try:
            genes = evaluate.genes_of(answer)
        except Unexpected as problem:
            raise caller.wrong_answer(when(world), problem) from None
        return evaluate.known.get(genes.tobytes()) or evaluate.tried(genes)

    def _find_suppliers(self, world: Archipelago, last: Contest | None) -> None:
        """A function does not say, so a new choice is credited to the best individual that has it.

        Owners come first. A choice that nobody has is marked as a fallback.
        """
        problem, genes = world.problem, self.solution.genes[0]
        best_first = world.population.cost.argsort(kind="stable")
        homes, choices = world.population.island[best_first], problem.choices(genes)
        has = problem.choices(world.population.genes[best_first]) == choices
        owns = problem.holdings(genes, world.islands.owns, world.settings)[homes]
        source = homes[(has.astype(np.int8) + (has & owns)).argmax(axis=0)]
        self.fallback = ~has.any(axis=0)
        if last:
            earlier = last.solution.genes[0]
            same = problem.choices(earlier) == choices
            source[same] = last.suppliers[problem.elements(earlier).argsort()][same]
            self.fallback[same] = last.fallback[same]
        self.suppliers, self.fallbacks = source[problem.elements(genes)], int(self.fallback.sum())
