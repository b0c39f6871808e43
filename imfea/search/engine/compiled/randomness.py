"""Random numbers inside kernels: Steele, Lea and Flood's SplitMix64, with explicit state."""

import math

import numpy as np

from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.types import Stream, as_signed


def spawn_streams(seed: int, count: int) -> Stream:
    words = np.random.SeedSequence(seed).generate_state(count, np.uint64)
    return words.view(np.uint64).reshape(count, 1)


@helper
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def random_bits(stream: Stream) -> np.uint64:
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    return scramble(stream[0])


@kernel
def next_word(stream: Stream) -> int:
    return random_bits(stream)  # type: ignore[return-value]


@helper
def below(stream: Stream, bound: int) -> int:
    scaled = (random_bits(stream) >> np.uint64(32)) * np.uint64(bound)
    return as_signed(scaled >> np.uint64(32))


@helper
def uniform(stream: Stream) -> float:
    return as_signed(random_bits(stream) >> np.uint64(11)) * 2.0**-53


@helper
def poisson(stream: Stream, mean: float) -> int:
    count, product, floor = 0, uniform(stream), math.exp(-mean)
    while product > floor:
        count += 1
        product *= uniform(stream)
    return count


@helper
def normal(stream: Stream) -> float:
    """By Box and Muller."""
    radius = math.sqrt(-2.0 * math.log(1.0 - uniform(stream)))
    return radius * math.cos(2.0 * math.pi * uniform(stream))
