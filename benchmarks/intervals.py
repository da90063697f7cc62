"""The manual's table of coverages. Arguments: the number of data sets, and words to choose by."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from reference.coverage import FITS, SUMMARIES

SETTINGS = FITS | SUMMARIES


def row(name: str, count: int) -> str:
    flagged, values = SETTINGS[name].measure(count)
    covers = ", ".join(f"`{value}` {covered:.0%}" for value, (covered, _) in values.items())
    silent = max(share for _, share in values.values())
    return f"| {name} | {covers} | {flagged:.0%} | {silent:.1%} |"


def main(count: str = "200", *words: str) -> None:
    names = [name for name in SETTINGS if not words or any(word in name for word in words)]
    print(
        "| setting | the interval covers | warned of | wrong and not warned of |\n|---|---|---|---|"
    )
    with ProcessPoolExecutor() as pool:
        for line in pool.map(partial(row, count=int(count)), names):
            print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
