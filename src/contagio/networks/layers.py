"""The kinds that a user's links are of, such as personal and opinion."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from contagio.base.arrays import Ints
from contagio.base.errors import InputError

MOST_LAYERS = 255
WITHOUT_LAYERS = "To read a file without kinds, leave kind out of columns."


def coded_layers(kinds: Iterable[object]) -> tuple[Ints, tuple[str, ...]]:
    """Each link's position among the kinds, as text and sorted, whatever the rows' order."""
    texts = list(map(str, kinds))
    position = {name: at for at, name in enumerate(sorted(set(texts)))}
    if len(position) > MOST_LAYERS:
        problem = f"there are {len(position):,} kinds of link, and the limit is {MOST_LAYERS}"
        raise InputError(f"{problem}. {WITHOUT_LAYERS}")
    return np.fromiter(map(position.__getitem__, texts), np.uint8, len(texts)), tuple(position)


def refuse_links_of_two_kinds(
    labels: Sequence[Hashable],
    sources: Ints,
    targets: Ints,
    kinds: tuple[Ints, tuple[str, ...]],
    *,
    directed: bool,
) -> None:
    """Merging them would drop one kind, and so take the link from a simulation on that kind."""
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    order = np.argsort(sources.astype(np.int64) << 32 | targets)
    sources, targets, codes = sources[order], targets[order], kinds[0][order]
    repeated = (np.diff(sources) == 0) & (np.diff(targets) == 0) & (sources != targets)[1:]
    for at in np.flatnonzero(repeated & (codes[1:] != codes[:-1]))[:1]:
        one, other = sorted(kinds[1][code] for code in codes[at : at + 2])
        raise InputError(
            f"the link of '{labels[sources[at]]}' and '{labels[targets[at]]}' is both '{one}' and "
            f"'{other}'. Keep one, or give such links a kind of their own. {WITHOUT_LAYERS}"
        )
