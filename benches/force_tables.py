"""Prints the comparison of the force codes: every angle for one set of particles, and a summary of all sets."""

from collections.abc import Callable

from forces import FALCON_THETA, MATCHED_CODES, Result, filter_by_code, find_matched_result, find_result

# The codes and opening angles that the summary shows for every set of particles.
FIXED_ANGLES = [("Trifid", 0.6), ("falcON", FALCON_THETA), ("pytreegrav", 1.0), ("REBOUND", 0.7)]


def print_results(name: str, results: list[Result]) -> None:
    print(f"\n{name}\n  code        theta        ms   mean error   99th percentile")
    for row in results:
        print(f"  {row.code:12}{row.theta:5.2f}{1e3 * row.seconds:10.1f}{row.mean_error:12.2f}%{row.p99_error:17.2f}%")
    if not filter_by_code(results, "falcON"):
        return
    for code in MATCHED_CODES:
        if code_results := filter_by_code(results, code):
            matched = find_matched_result(results, code)
            if not matched:
                print(f"  None of {code}'s angles is as accurate as falcON; benches/codes.py needs narrower ones.")
            elif matched.theta == max(row.theta for row in code_results):
                print(f"  Even {code}'s widest angle is as accurate as falcON; benches/codes.py needs wider ones.")


def format_rows(label: str, results: list[Result | None]) -> dict[str, list[str]]:
    """Returns the summary's rows for one code, by their labels. `results` has an entry for each set of particles."""
    formatters: dict[str, Callable[[Result], str]] = {
        "opening angle": lambda result: f"{result.theta:.2f}",
        "time, ms": lambda result: f"{1e3 * result.seconds:,.{1 if result.seconds < 0.1 else 0}f}",
        "mean error, %": lambda result: f"{result.mean_error:.2f}",
        "99th percentile, %": lambda result: f"{result.p99_error:.2f}",
    }
    return {
        f"{label}: {quantity}": [format_cell(result) if result else "" for result in results]
        for quantity, format_cell in formatters.items()
    }


def format_speed_up(trifid: Result | None, peer: Result | None) -> str:
    return f"{peer.seconds / trifid.seconds:.1f}" if trifid and peer else ""


def print_summary(results: dict[str, list[Result]]) -> None:
    """Prints a Markdown table, with a column for each set of particles."""
    sets = results.values()
    table = {"code and quantity": list(results)}
    for code, theta in FIXED_ANGLES:
        table |= format_rows(code, [find_result(rows, code, theta) for rows in sets])
    matched = {code: [find_matched_result(rows, code) for rows in sets] for code in MATCHED_CODES}
    for code, rows in matched.items():
        table |= format_rows(f"{code}, as accurate as falcON", rows)
    peers = {"falcON": [find_result(rows, "falcON", FALCON_THETA) for rows in sets], "rakau": matched["rakau"]}
    for code, rows in peers.items():
        table[f"Trifid's speed-up over {code}"] = list(map(format_speed_up, matched["Trifid"], rows))

    lines = [[label, *cells] for label, cells in table.items() if any(cells)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    print()
    for line in lines:
        print("|", " | ".join(map(str.ljust, line, widths)), "|")
