"""Random streams: one for each run, so that results do not depend on threads or blocks.

The generator is Doty-Humphrey's SFC64, which NumPy also has. Written out here, it compiles into
the event loops and starts a stream in nanoseconds.
"""

import hashlib
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kappatrace._checks import whole
from kappatrace.simulation._compile import helper

Words = NDArray[np.uint64]


def stream_key(seed: int | None) -> Words:
    entropy = None if seed is None else whole("seed", seed)
    return np.random.SeedSequence(entropy).generate_state(3, np.uint64).astype(np.uint64)


def derived_seed(*parts: Any) -> int:
    """A seed that depends on a seed and a scenario, and on nothing else."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:16])


@helper
def start_stream(state: Words, key: Words, run: int) -> None:
    state[0], state[1], state[2], state[3] = key[0] ^ np.uint64(run), key[1], key[2], 1
    for _ in range(20):  # enough rounds to part streams that differ in one bit
        bits(state)


@helper
def bits(state: Words) -> np.uint64:
    a, b, c, counter = state[0], state[1], state[2], state[3]
    result = a + b + counter
    state[0] = b ^ (b >> np.uint64(11))
    state[1] = c + (c << np.uint64(3))
    state[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + result
    state[3] = counter + np.uint64(1)
    return result


@helper
def uniform(state: Words) -> float:
    """On [0, 1), with 53 random bits."""
    return np.int64(bits(state) >> np.uint64(11)) * 2.0**-53


@helper
def below(state: Words, count: int) -> np.uint64:
    """A random index. Unsigned, which spares the test for negative indices."""
    return np.uint64(np.int64(uniform(state) * count))


@helper
def exponential(state: Words) -> float:
    return -math.log(1 - uniform(state))
