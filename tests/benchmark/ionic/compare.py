"""Prints the ionic figures of docs/method/performance.md. jobs/benchmark.sh runs this."""

import sys

from sides import ROUNDS, measure, myokit_cable, myokit_errors, myokit_time, reference_rows

DX, DT = 0.02, 0.02


def compare_sides(program):
    errors = measure(program, "^error/")
    errors["myokit"] = myokit_errors(reference_rows("shiferaw_fox_cable"), 9, DX, DT)
    cable = myokit_cable(15, 10, DX, DT)
    times = {name: [] for name in errors}
    for _ in range(ROUNDS):
        for name, row in measure(program, "^time/").items():
            times[name].append(row["real_time"])
        times["myokit"].append(myokit_time(cable))
    print("side       ms a beat  speed-up  activation %  APD ms  calcium %")
    for name, error in errors.items():
        best = min(times[name])
        print(
            f"{name:<10} {best:9.2f} {min(times['euler']) / best:9.1f}"
            f" {100 * error['activation']:13.3f} {error['apd']:7.3f} {100 * error['ca_peak']:10.3f}"
        )


def compare_cables(program):
    cases = [
        ("length/15cm", 1),
        ("length/150cm", 1),
        ("length/600cm", 1),
        ("length/60cm", 1),
        ("length/60cm", 2),
        ("unjoined/30cm", 2),
        ("resolved/15cm", 1),
        ("resolved/150cm", 1),
        ("resolved/600cm", 1),
        ("resolved/60cm", 1),
        ("resolved/60cm", 2),
        ("varying/u", 1),
        ("varying/tau_j_scale", 1),
        ("varying/g_k1", 1),
    ]
    runs = {case: [] for case in cases}
    for _ in range(ROUNDS):
        for name, ranks in cases:
            runs[name, ranks] += measure(program, f"^{name}/", ranks).values()
    print("cable                ranks  ms a beat  resident MB  heap MB  messages a beat  their kB")
    for (name, ranks), rows in runs.items():
        row = min(rows, key=lambda row: row["fastest"])
        print(
            f"{name:<20} {ranks:5} {row['fastest']:10.2f} {row['resident'] / 1e6:12.1f}"
            f" {row['heap'] / 1e6:8.2f} {row['messages']:16.0f} {row['bytes'] / 1e3:9.0f}"
        )


if __name__ == "__main__":
    print("Each time is the best of several rounds, which take turns.")
    compare_sides(sys.argv[1])
    compare_cables(sys.argv[1])
