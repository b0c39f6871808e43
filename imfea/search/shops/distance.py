"""Schedule distance: the number of operations whose machine or machine predecessor differs."""

from imfea.search.engine.compiled.decorators import helper
from imfea.search.engine.compiled.types import Indices, as_signed
from imfea.search.shops.layout import Scratch, Shop


@helper
def begin_links(shop: Shop, scratch: Scratch) -> None:
    for machine in range(len(scratch.machine_marks)):
        scratch.machine_marks[machine] = len(shop.option_job) + machine


@helper
def next_link(shop: Shop, option: int, scratch: Scratch) -> int:
    """The option that ran last on this option's machine; one number names both."""
    machine = shop.option_machine[option]
    link = scratch.machine_marks[machine]
    scratch.machine_marks[machine] = option
    return link


@helper
def set_landmark(shop: Shop, genes: Indices, scratch: Scratch) -> None:
    begin_links(shop, scratch)
    for position in range(len(genes)):
        option = genes[position]
        operation = shop.option_operation[option]
        scratch.links[operation] = next_link(shop, option, scratch)


@helper
def distance_to_landmark(shop: Shop, genes: Indices, scratch: Scratch) -> int:
    begin_links(shop, scratch)
    differing = 0
    for position in range(len(genes)):
        option = genes[position]
        link = next_link(shop, option, scratch)
        differing += as_signed(scratch.links[shop.option_operation[option]] != link)
    return differing
