"""A link to a generated instance holds only its seed, and NumPy does not promise that its streams stay.

If a new NumPy fails here, old links would open on other points: `generate` must then make the old stream itself.
The values are those of the released commit.
"""

import pytest

import pflp
from pflp.lab.plan import fingerprint


@pytest.mark.parametrize(
    ("n", "seed", "clustered", "last_point", "conflicts"),
    [
        (300, 0, False, [386.020228, 89.066993], "hfc1651a35e51e35"),
        (1000, 10**9, False, [752.161633, 68.420349], "hdb1bf670b782cd0"),
        (300, 0, True, [386.020228, 89.066993], "hf0e9b87f05af595"),
        (5000, 7, True, [844.477407, 1003.85252], "h2594d7e658916e1"),
    ],
)
def test_a_seed_gives_the_released_points(n, seed, clustered, last_point, conflicts):
    instance = pflp.generate(n, seed, clustered=clustered)
    assert instance.geometry.points[-1] == pytest.approx(last_point, abs=1e-6)
    assert fingerprint(instance) == conflicts
