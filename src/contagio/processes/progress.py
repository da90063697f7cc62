"""A progress bar for a call from Python."""

import math
from collections.abc import Generator
from time import monotonic

_SECONDS_PER_PART = 10


def shown_parts(
    replicates: range, seconds_each: float, threads: int
) -> Generator[range, None, None]:
    """The replicates in parts, after each of which the bar moves; whole, where nobody sees it.

    Each part sets up the network anew, and an estimate cannot know that outbreaks will be small.
    So only the first is sized by the estimate, and the others by the time taken so far.
    """
    if len(replicates) <= threads or len(replicates) * seconds_each <= threads * _SECONDS_PER_PART:
        yield replicates
        return

    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    if not (console.is_terminal or console.is_jupyter):
        yield replicates
        return
    size = threads * math.ceil(_SECONDS_PER_PART / seconds_each)
    with Progress(console=console, transient=True) as bar:
        task, done, began = bar.add_task("Simulating", total=len(replicates)), 0, monotonic()
        while part := replicates[done : done + size]:
            yield part
            done += len(part)
            bar.update(task, completed=done)
            size = threads * math.ceil(_SECONDS_PER_PART * done / threads / (monotonic() - began))
