import astropy.units as u
import numpy as np
import pytest
import trifid

RANDOM = np.random.default_rng(1)
POSITIONS, MASSES = RANDOM.normal(size=(3000, 3)), RANDOM.uniform(0, 1, 3000)


def sum_directly(points, positions, masses, softening):
    """What lies at a point itself is left out."""
    offsets = positions - points[:, None]
    squared = (offsets**2).sum(axis=2)
    inverse = np.where(squared > 0, 1 / np.sqrt(np.where(squared > 0, squared, 1) + softening**2), 0)
    return np.einsum("ij,ijk->ik", masses * inverse**3, offsets), -inverse @ masses


def compute_mean_errors(found, exact):
    acceleration = np.linalg.norm(found[0] - exact[0], axis=1) / np.linalg.norm(exact[0], axis=1)
    return acceleration.mean(), np.abs(found[1] / exact[1] - 1).mean()


@pytest.mark.parametrize("softening", [0, 0.05])
@pytest.mark.parametrize("points", [None, RANDOM.normal(0, 3, (200, 3))])
def test_the_field_is_that_of_a_direct_sum(softening, points):
    exact = sum_directly(POSITIONS if points is None else points, POSITIONS, MASSES, softening)

    def compute_errors(**options):
        return compute_mean_errors(trifid.gravity(POSITIONS, MASSES, softening, at=points, **options), exact)

    # The manual gives 0.3 to 0.4% for the default angle, and the direct sum is in single precision.
    assert max(compute_errors()) < 0.005
    assert compute_errors(theta=0.3)[0] < compute_errors()[0] / 3
    assert max(compute_errors(solver="direct")) < 1e-5


def test_any_array_and_any_number_of_threads_give_the_same_bits():
    positions, masses = POSITIONS.astype(np.float32).astype(float), MASSES.astype(np.float32).astype(float)
    expected = trifid.gravity(positions, masses, softening=0.01, threads=1)
    misaligned = np.frombuffer(b"\0" + positions.tobytes(), offset=1).reshape(-1, 3)
    for given in [
        (positions.tolist(), tuple(masses)),
        (np.asfortranarray(positions), masses.astype(">f8")),
        (positions.astype(">f4"), masses.astype(np.float32)),
        (np.repeat(positions, 2, axis=1)[:, ::2], masses[::-1].copy()[::-1]),
        (misaligned, masses.astype(np.longdouble)),
        (positions * u.kpc, masses * u.Msun),
    ]:
        for found, reference in zip(trifid.gravity(*given, softening="10 pc", threads=3), expected, strict=True):
            assert np.array_equal(found, reference)


def test_a_call_does_not_depend_on_the_one_before():
    first = trifid.gravity(POSITIONS, MASSES, 0.0123)
    trifid.gravity(1e3 * POSITIONS[::2] ** 3, 1, 0.0123)
    assert all(map(np.array_equal, trifid.gravity(POSITIONS, MASSES, 0.0123), first))


def test_coincident_and_massless_particles_are_fine():
    positions = np.vstack([POSITIONS[:500], POSITIONS[:500], np.zeros((100, 3))])
    masses = np.concatenate([MASSES[:500], np.zeros(500), np.ones(100)])
    for at in (None, positions[::7]):
        exact = sum_directly(positions if at is None else at, positions, masses, 0)
        assert max(compute_mean_errors(trifid.gravity(positions, masses, at=at), exact)) < 0.005
    acceleration, potential = trifid.gravity(np.ones((1000, 3)), 2, softening=0.5)
    assert not acceleration.any() and potential == pytest.approx(-999 * 2 / 0.5, rel=1e-4)
    assert not np.any(trifid.gravity(POSITIONS, 0)[1])


def test_none_or_one_particle_has_no_field():
    assert [part.shape for part in trifid.gravity([], [])] == [(0, 3), (0,)]
    assert [part.tolist() for part in trifid.gravity([[1, 2, 3]], [4])] == [[[0, 0, 0]], [0]]
    assert trifid.gravity([], [], 0.1, at=[1, 2, 3])[1].tolist() == [0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"positions": [[0, 0, 0], [1, np.nan, 0]]}, r"positions\[1, 1\] is nan"),
        ({"positions": np.zeros((3, 2))}, r"shape \(N, 3\), but has \(3, 2\)"),
        ({"positions": [[0, 0, 0], [1, 0]]}, "positions"),
        ({"positions": np.zeros((2, 3), complex)}, "real numbers"),
        ({"positions": None}, "real numbers"),
        ({"positions": np.ma.masked_equal(np.eye(3)[:2], 1)}, "masked"),
        ({"positions": np.eye(3)[:2] * u.s}, "positions"),
        ({"masses": [1, 2, 3]}, r"shape \(2,\), but has \(3,\)"),
        ({"masses": [1, -2]}, "negative"),
        ({"masses": [1, np.inf]}, r"masses\[1\] is inf"),
        ({"at": [np.nan, 0, 0]}, "at"),
        ({"softening": -1}, "softening"),
        ({"softening": [1, 2]}, "one number"),
        ({"theta": 50}, "theta"),
        ({"solver": "fast"}, "solver"),
        ({"threads": 0}, "threads"),
        ({"positions": [[0, 0, 0], [1e-300, 0, 0]], "masses": 1e300}, "not finite"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        trifid.gravity(**{"positions": np.eye(3)[:2], "masses": [1, 2], **arguments})
