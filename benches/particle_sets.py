"""The particle sets on which the codes are compared, and the error of a code's forces on them. G = 1."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Takes the distance and the softening length, and returns the acceleration divided by mass times separation.
Softening = Callable[[Array, float], Array]

# Errors are measured on this many leading particles. The particles are in random order.
SAMPLE_SIZE = 2000


@dataclass(frozen=True)
class ParticleSet:
    name: str
    positions: Array
    masses: Array
    softening: float

    def compute_exact_accelerations(self, softening: Softening) -> Array:
        """Returns the accelerations of the first SAMPLE_SIZE particles, by direct summation in double precision."""
        columns = self.positions.T.copy()
        accelerations = np.empty((SAMPLE_SIZE, 3))
        for index in range(SAMPLE_SIZE):
            offsets = columns - columns[:, index : index + 1]
            distances = np.sqrt(np.einsum("ij,ij->j", offsets, offsets))
            accelerations[index] = offsets @ (self.masses * softening(distances, self.softening))
        return accelerations


def compute_plummer_factor(distance: Array, length: float) -> Array:
    squared = distance * distance + length * length
    return 1 / (squared * np.sqrt(squared))


def compute_spline_factor(distance: Array, length: float) -> Array:
    """The field of a cubic spline of mass whose support is 2.8 Plummer lengths."""
    support = 2.8 * length
    q = np.minimum(distance / support, 1)
    inner = q**3 * (32 / 3 - 38.4 * q**2 + 32 * q**3)
    outer = q**3 * (64 / 3 - 48 * q + 38.4 * q**2 - 32 / 3 * q**3) - 1 / 15
    enclosed: Array = np.where(q < 0.5, inner, outer)
    cubes: Array = np.maximum(distance, 1e-30) ** 3
    return enclosed / cubes


def compute_errors_in_per_cent(accelerations: Array, exact: Array) -> tuple[float, float]:
    """Returns the mean and the 99th percentile of the relative error."""
    errors = 100 * np.linalg.norm(accelerations[:SAMPLE_SIZE] - exact, axis=1) / np.linalg.norm(exact, axis=1)
    return float(errors.mean()), float(np.percentile(errors, 99))


def sample_isotropic_positions(radii: Array, random: np.random.Generator) -> Array:
    """Returns positions at `radii`, in isotropic random directions."""
    directions = random.normal(size=(len(radii), 3))
    scales: Array = radii / np.linalg.norm(directions, axis=1)
    return directions * scales[:, None]


def sample_plummer_sphere(count: int, max_radius: float, random: np.random.Generator) -> Array:
    """Positions in a sphere of scale 1."""
    enclosed = random.random(count) * (1 + max_radius**-2) ** -1.5
    return sample_isotropic_positions((enclosed ** (-2 / 3) - 1) ** -0.5, random)


def sample_exponential_disk(count: int, random: np.random.Generator) -> Array:
    """Positions in a disk of scale 4 and height 0.4."""
    radii, angles = random.gamma(2, 4, count), random.uniform(0, 2 * np.pi, count)
    heights = 0.4 * np.arctanh(random.uniform(-1, 1, count))
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


def sample_hernquist_bulge(count: int, random: np.random.Generator) -> Array:
    """Positions in a bulge of scale 0.7."""
    root = np.sqrt(0.95 * random.random(count))
    return sample_isotropic_positions(0.7 * root / (1 - root), random)


def sample_clumps(count: int, clump_count: int, random: np.random.Generator) -> Array:
    """Positions in Plummer spheres of scales 0.03 to 0.15 that lie in the disk."""
    centres, scales = sample_exponential_disk(clump_count, random), 0.03 * 5 ** random.random(clump_count)
    # A probability proportional to the squared scale gives all clumps one surface density, as molecular clouds have.
    clump_indices = random.choice(clump_count, count, p=scales**2 / np.sum(scales**2))
    positions: Array = centres[clump_indices] + scales[clump_indices, None] * sample_plummer_sphere(count, 5.0, random)
    return positions


def make_plummer_sphere(count: int) -> ParticleSet:
    """A sphere of scale 1, out to 20."""
    positions = sample_plummer_sphere(count, 20.0, np.random.default_rng(1))
    return ParticleSet(f"Plummer {count:,}", positions, np.full(count, 1 / count), 0.01)


def make_disk(count: int) -> ParticleSet:
    """A disk with a third of the mass in a bulge."""
    random = np.random.default_rng(2)
    parts = [sample_exponential_disk(count - count // 3, random), sample_hernquist_bulge(count // 3, random)]
    return ParticleSet(f"disk {count:,}", random.permutation(np.vstack(parts)), np.full(count, 1 / count), 0.1)


def make_clumpy_disk(count: int) -> ParticleSet:
    """A disk with a fifth of the particles in a bulge and two fifths in 100 clumps, with masses over three decades."""
    random = np.random.default_rng(3)
    fifth = count // 5
    smooth = [sample_exponential_disk(count - 3 * fifth, random), sample_hernquist_bulge(fifth, random)]
    positions = random.permutation(np.vstack([*smooth, sample_clumps(2 * fifth, 100, random)]))
    masses = 1000 ** random.random(count)
    # The softening is no larger than the smallest clump, which it would otherwise hide.
    return ParticleSet(f"clumpy disk {count:,}", positions, masses / masses.sum(), 0.03)
