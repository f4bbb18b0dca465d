"""Random numbers of our own. NumPy may change its streams, and links and saved runs must replay."""

import numpy as np

from pflp.model.jit import Array, Index, hot_kernel


@hot_kernel
def mix(seed: int, stream: Index) -> np.uint64:
    """A random state for one of a seed's streams (SplitMix64's finaliser)."""
    x = np.uint64(seed) * np.uint64(0xD1342543DE82EF95) + np.uint64(stream + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@hot_kernel
def next_random(random: np.uint64) -> np.uint64:
    """The state after `random`, in a linear congruential generator. Only its upper half is worth using."""
    return random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@hot_kernel
def shuffle(values: Array, seed: int) -> None:
    """Fisher and Yates's shuffle, in place."""
    for i in range(1, len(values)):
        j = mix(seed, -i) % np.uint64(i + 1)
        values[i], values[j] = values[j], values[i]
