"""Times `trifid.gravity` against the native program and the other codes that Python can call, on one thread.

Usage: python_gravity.py PATH_TO_TRIFID

It needs the package trifid and pytreegrav, and includes falcON if the module `pyfalcon` can be imported.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import codes
import trifid
from particle_sets import Array, ParticleSet, compute_errors_in_per_cent, compute_plummer_factor, make_plummer_sphere

SECONDS_PER_COMPARISON = 20
DEFAULT_THETA = 0.6


def solve_from_python(particles: ParticleSet, theta: float) -> tuple[float, Array]:
    arguments = (particles.positions, particles.masses, particles.softening)
    return codes.time_best_of_two(lambda: trifid.gravity(*arguments, theta=theta, threads=1)[0])


def time_interleaved(
    particles: ParticleSet, theta: float, solve_peer: codes.Solve, peer_theta: float
) -> tuple[float, float]:
    """Alternates both solvers, and returns the medians of Trifid's time and of the time of `solve_peer` over it."""
    rounds, deadline = [], time.monotonic() + SECONDS_PER_COMPARISON
    while time.monotonic() < deadline:
        seconds = solve_from_python(particles, theta)[0]
        rounds.append((seconds, solve_peer(particles, peer_theta)[0] / seconds))
    return statistics.median(seconds for seconds, _ in rounds), statistics.median(ratio for _, ratio in rounds)


def main(program: Path, directory: Path) -> None:
    particles, native = make_plummer_sphere(100_000), codes.load_trifid(program, directory)
    seconds, ratio = time_interleaved(particles, DEFAULT_THETA, native.solve, DEFAULT_THETA)
    print(f"From Python it takes {1e3 * seconds:.1f} ms, or {1 / ratio - 1:+.1%} relative to the native program")

    exact = particles.compute_exact_accelerations(compute_plummer_factor)
    errors = {
        theta: compute_errors_in_per_cent(solve_from_python(particles, theta)[1], exact) for theta in native.thetas
    }
    for peer, peer_theta in [(codes.load_falcon(), 0.6), (codes.load_pytreegrav(), 1.0)]:
        if peer is None:
            continue
        mean, p99 = compute_errors_in_per_cent(
            peer.solve(particles, peer_theta)[1], particles.compute_exact_accelerations(peer.softening)
        )
        theta = max((theta for theta, error in errors.items() if error[0] <= mean and error[1] <= p99), default=None)
        if theta is None:
            print(f"{peer.name} at {peer_theta} is more accurate than Trifid at every angle tried")
            continue
        seconds, ratio = time_interleaved(particles, theta, peer.solve, peer_theta)
        print(
            f"{peer.name} at {peer_theta}: errors {mean:.2f} and {p99:.1f}%; Trifid at {theta}: "
            f"{1e3 * seconds:.1f} ms, errors {errors[theta][0]:.2f} and {errors[theta][1]:.1f}%; "
            f"{ratio:.1f} times as fast"
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    os.environ.update(NUMBA_NUM_THREADS="1", OMP_NUM_THREADS="1")
    with tempfile.TemporaryDirectory() as temporary_directory:
        main(Path(sys.argv[1]), Path(temporary_directory))
