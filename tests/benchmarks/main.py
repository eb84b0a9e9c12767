"""Print speed as ratios, each measured within this one run. Name parts to run only those."""

import sys
from pathlib import Path

sys.path[1:1] = [str(folder) for folder in Path(__file__).resolve().parents[1:3]]

import explorers  # noqa: E402
import live_site  # noqa: E402
import numerics  # noqa: E402
import reading  # noqa: E402
import second_opinion  # noqa: E402
import tuning  # noqa: E402

PARTS = {
    "vpa": numerics.matrix_vpa,
    "bootstrap": tuning.bootstrap,
    "accuracy": tuning.accuracy,
    "models": second_opinion.against_truths,
    "stocks": second_opinion.against_published,
    "state-space": second_opinion.speed,
    "release": second_opinion.against_release,
    "scaling": numerics.scaling,
    "cohorts": numerics.recompute_against_draw,
    "reading": reading.long_files,
    "kernel": explorers.in_kernel,
    "browser": explorers.in_browser,
    "site": live_site.against_interact,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"There is no part {min(unknown)}. Choose from: {', '.join(PARTS)}.")
    for name in sys.argv[1:] or PARTS:
        rows = PARTS[name]()
        heading = next(rows)
        print(f"\n{name}\n\n| {' | '.join(heading)} |\n|---|{'--:|' * (len(heading) - 1)}")
        for row in rows:
            print(f"| {' | '.join(row)} |", flush=True)
