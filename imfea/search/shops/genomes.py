"""Between the engine's genes and the genomes that users' functions see."""

from operator import length_hint
from typing import Any

import numpy as np

from imfea.base.words import counted
from imfea.problems.shop.genome import Genome
from imfea.problems.shop.instance import Instance
from imfea.search.engine.compiled.arrays import copy
from imfea.search.engine.compiled.decorators import kernel
from imfea.search.engine.compiled.types import Indices, Integers, as_signed
from imfea.search.shops.layout import Shop, shop_of
from imfea.usercode.calling import Unexpected, advice_on_wrapping, in_order, shown, whole_numbers_in

_SOUND = -1


@kernel
def _read(shop: Shop, genes: Indices, order: Integers, machines: Integers) -> None:
    for position in range(len(genes)):
        option = genes[position]
        order[position] = shop.option_job[option]
        machines[shop.option_operation[option]] = shop.option_machine[option]


@kernel
def _write(
    shop: Shop, order: Integers, machines: Integers, next_operation: Indices, genes: Indices
) -> int:
    """Returns the first position that makes no sense, if there is one."""
    copy(shop.first_operation, next_operation)
    for position in range(len(genes)):
        job = order[position]
        if not 0 <= job < len(next_operation):
            return position
        operation = as_signed(next_operation[job])
        if operation == shop.first_operation[job + 1]:
            return position
        option, end = as_signed(shop.first_option[operation]), shop.first_option[operation + 1]
        while option < end and shop.option_machine[option] != machines[operation]:
            option += 1
        if option == end:
            return position
        genes[position] = option
        next_operation[job] += 1
    return _SOUND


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
        position = _write(self._shop, order, machines, self._next_operation, genes)
        if position != _SOUND:
            raise Unexpected(self._fault(order, machines, position))

    @staticmethod
    def _is_genome(value: Any) -> bool:
        is_pair = isinstance(value, tuple | list | np.ndarray) and length_hint(value) == 2
        return is_pair and len(in_order(value[0])) > 0

    def _fault(self, order: Integers, machines: Integers, position: int) -> str:
        instance, job = self.instance, order[position]
        if not 0 <= job < instance.jobs:
            return f"order[{position}] is {job}, but the jobs are 0 to {instance.jobs - 1}"
        first, end = instance.first_operation[job : job + 2].tolist()
        if (operation := int(self._next_operation[job])) == end:
            return (
                f"job {job} appears {np.count_nonzero(order == job)} times in order, but has "
                f"{counted(end - first, 'operation')}"
            )
        return (
            f"machines[{operation}] is {machines[operation]}, but that operation can run only on "
            f"the machines {instance.machines_for(operation)}"
        )
