"""Copying, sorting and heaps that allocate nothing and compile quickly, unlike numpy's."""

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.compiled.decorators import helper
from imfea.search.engine.compiled.types import Floats, Indices


@helper
def clear(array: NDArray) -> None:
    for index in range(len(array)):
        array[index] = 0


@helper
def copy(source: NDArray, target: NDArray) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@helper
def differ(one: NDArray, other: NDArray) -> bool:
    found = False
    for index in range(len(one)):
        found |= one[index] != other[index]
    return found


@helper
def precedes(key: Floats, tiebreak: Floats, one: int, other: int) -> bool:
    return (key[one] < key[other]) | ((key[one] == key[other]) & (tiebreak[one] < tiebreak[other]))


@helper
def sort_by(items: Indices, key: Floats, tiebreak: Floats, spare: Indices) -> None:
    """A stable merge sort of `items`, which index `key` and `tiebreak`."""
    count, width = len(items), 1
    while width < count:
        for begin in range(0, count, 2 * width):
            middle, end = min(begin + width, count), min(begin + 2 * width, count)
            left, right = begin, middle
            while left < middle and right < end:
                one, other = items[np.uint64(left)], items[np.uint64(right)]
                overtakes = precedes(key, tiebreak, other, one)
                spare[np.uint64(left + right - middle)] = other if overtakes else one
                right += overtakes
                left += not overtakes
            copy(items[left:middle], spare[left + right - middle : right])
            copy(spare[begin:right], items[begin:right])  # the rest is already in place
        width *= 2


@helper
def sort_few(
    items: Indices, key: Floats, tiebreak: Floats, places: Indices, ordered: Indices
) -> None:
    """As `sort_by`, but into `ordered`. It compares every pair, and no step waits for another."""
    clear(places[: len(items)])
    for first in range(len(items)):
        own_key, own_tiebreak, place = key[items[first]], tiebreak[items[first]], places[first]
        for later in range(np.uint64(first + 1), np.uint64(len(items))):
            other = items[later]
            is_tied = key[other] == own_key
            overtakes = (key[other] < own_key) | (is_tied & (tiebreak[other] < own_tiebreak))
            place += np.uint32(overtakes)
            places[later] += np.uint32(not overtakes)
        ordered[place] = items[first]


@helper
def heap_push(heap: Indices, size: int, item: int, key: Floats, tiebreak: Floats) -> None:
    """`size` is the size before the push."""
    slot = size
    while slot > 0 and precedes(key, tiebreak, item, heap[(slot - 1) >> 1]):
        heap[slot] = heap[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    heap[slot] = item


@helper
def heap_pop(heap: Indices, size: int, key: Floats, tiebreak: Floats) -> None:
    """`size` is the size after the pop."""
    item, slot = heap[size], 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size and precedes(key, tiebreak, heap[child + 1], heap[child]):
            child += 1
        if not precedes(key, tiebreak, heap[child], item):
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot] = item
