"""Measures the time and the force errors of each code at each of its opening angles."""

import math
from dataclasses import dataclass

import codes
from particle_sets import ParticleSet, compute_errors_in_per_cent

# falcON's opening angle in the comparison: its default.
FALCON_THETA = 0.6
# The codes that try enough angles to be compared at falcON's errors.
MATCHED_CODES = ["Trifid", "rakau"]
# How often the results that give the speed-ups are timed again, for each round of all results.
EXTRA_REPEATS_PER_ROUND = 3


@dataclass
class Result:
    code: str
    theta: float
    seconds: float = math.inf
    mean_error: float = math.nan
    p99_error: float = math.nan


def measure_forces(particles: ParticleSet, solvers: list[codes.Code], rounds: int) -> list[Result]:
    """Interleaves the codes, so that a change in the machine's load affects all equally, and keeps each best time."""
    solvers = [code for code in solvers if len(particles.masses) <= code.max_particles]
    exact = {
        softening: particles.compute_exact_accelerations(softening) for softening in {c.softening for c in solvers}
    }
    entries = [(code, Result(code.name, theta)) for code in solvers for theta in code.thetas]
    results = [result for _, result in entries]

    def time_interleaved(selected: list[tuple[codes.Code, Result]], repeat_count: int) -> None:
        for _ in range(repeat_count):
            for code, result in selected:
                seconds, accelerations = code.solve(particles, result.theta)
                result.seconds = min(result.seconds, seconds)
                result.mean_error, result.p99_error = compute_errors_in_per_cent(accelerations, exact[code.softening])

    time_interleaved(entries, rounds)
    # A round of all angles takes long enough for the load to change, so the compared results are timed again.
    compared = select_compared_results(results)
    time_interleaved(
        [(code, result) for code, result in entries if result in compared], EXTRA_REPEATS_PER_ROUND * rounds
    )
    return results


def filter_by_code(results: list[Result], code: str) -> list[Result]:
    return [row for row in results if row.code == code]


def find_result(results: list[Result], code: str, theta: float) -> Result | None:
    return next((row for row in filter_by_code(results, code) if row.theta == theta), None)


def find_matched_result(results: list[Result], code: str) -> Result | None:
    """Returns the result of `code` at the widest angle at which neither error is larger than falcON's.

    The widest angle does the least work. The minimum of many similar times would favour the code with most angles.
    """
    falcon = find_result(results, "falcON", FALCON_THETA)
    if not falcon:
        return None
    candidates = filter_by_code(results, code)
    matching = [row for row in candidates if row.mean_error <= falcon.mean_error and row.p99_error <= falcon.p99_error]
    return max(matching, key=lambda row: row.theta, default=None)


def select_compared_results(results: list[Result]) -> list[Result]:
    rows = [
        find_result(results, "falcON", FALCON_THETA),
        *(find_matched_result(results, code) for code in MATCHED_CODES),
    ]
    return [row for row in rows if row]
