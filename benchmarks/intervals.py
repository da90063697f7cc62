"""The manual's table of coverages. Arguments: the number of data sets, and words to choose by."""

import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from reference.analysis_coverage import ANALYSES
from reference.coverage import FITS, SUMMARIES
from reference.network_fits import NETWORK_FITS
from reference.posteriors import CALIBRATIONS, POSTERIORS
from reference.surveillance import SURVEILLANCE

SETTINGS = FITS | SUMMARIES | ANALYSES | POSTERIORS | CALIBRATIONS | SURVEILLANCE | NETWORK_FITS


def row(name: str, count: int) -> str:
    flagged, values = SETTINGS[name].measure(count)
    covers = ", ".join(f"`{value}` {covered:.0%}" for value, (covered, _) in values.items())
    silent = max(share for _, share in values.values())
    width = statistics.median(SETTINGS[name].widths)
    return f"| {name} | {covers} | {flagged:.0%} | {silent:.1%} | {width:.3g} |"


def main(count: str = "200", *words: str) -> None:
    names = [name for name in SETTINGS if not words or any(word in name for word in words)]
    print(
        "| setting | the interval covers | warned of | wrong and not warned of "
        "| median width of the first |\n|---|---|---|---|---|"
    )
    with ProcessPoolExecutor() as pool:
        for line in pool.map(partial(row, count=int(count)), names):
            print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
