"""Between the engine's genes and the genomes that users' functions see."""

from operator import length_hint
from typing import Any

import numpy as np

from imfea.base.errors import InputError
from imfea.problems.shop.genome import Genome
from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import kernel
from imfea.search.engine.compiled.types import Indices, Integers, as_signed
from imfea.search.shops.layout import Shop, shop_of
from imfea.usercode.calling import Unexpected, advice_on_wrapping, in_order, shown, whole_numbers_in


@kernel
def _read(shop: Shop, genes: Indices, order: Integers, machines: Integers) -> None:
    for position in range(len(genes)):
        option = genes[position]
        order[position] = shop.option_job[option]
        machines[shop.option_operation[option]] = shop.option_machine[option]


@kernel
def _write(
    shop: Shop, order: Integers, machines: Integers, next_operation: Indices, genes: Indices
) -> bool:
    """Says whether the genome is a schedule."""
    copy(shop.first_operation, next_operation)
    for position in range(len(genes)):
        job = order[position]
        if not 0 <= job < len(next_operation):
            return False
        operation = as_signed(next_operation[job])
        if operation == shop.first_operation[job + 1]:
            return False
        option, end = as_signed(shop.first_option[operation]), shop.first_option[operation + 1]
        while option < end and shop.option_machine[option] != machines[operation]:
            option += 1
        if option == end:
            return False
        genes[position] = option
        next_operation[job] += 1
    return True


class ShopGenomes:
    expected = "a genome, the pair (order, machines)"

    def __init__(self, instance: Instance) -> None:
        self.instance, self._shop = instance, shop_of(instance)
        self._next_operation = np.zeros(instance.jobs, np.uint32)

    def read(self, genes: Indices) -> Genome:
        genome = Genome(np.empty(len(genes), np.int64), np.empty(len(genes), np.int64))
        _read(self._shop, genes, *genome)
        return genome

    def read_all(self, genes: Indices) -> list[Genome]:
        return list(map(self.read, genes))

    def write(self, genome: Any, genes: Indices) -> None:
        pair = in_order(genome)
        if len(pair) and all(self._is_genome(one) for one in pair):
            shape = (len(pair), 2, len(genes))
            raise Unexpected(
                f"the genome has the shape {shape}, and not {shape[1:]}"
                + advice_on_wrapping(len(pair))
            )
        if len(pair) != 2:
            raise Unexpected(f"{shown(genome)} is not a pair")
        order = whole_numbers_in(pair[0], "order", len(genes))
        machines = whole_numbers_in(pair[1], "machines", len(genes))
        if not _write(self._shop, order, machines, self._next_operation, genes):
            try:
                self.instance.fitness((order, machines))  # which names the fault
            except InputError as error:
                raise Unexpected(error) from None

    @staticmethod
    def _is_genome(value: Any) -> bool:
        is_pair = isinstance(value, tuple | list | np.ndarray) and length_hint(value) == 2
        return is_pair and len(in_order(value[0])) > 0
