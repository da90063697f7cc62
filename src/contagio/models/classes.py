"""Classes of nodes that have the same rates, since they agree in every attribute that is used."""

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats, Ints
from contagio.base.errors import under
from contagio.models.parameters import Parameters
from contagio.networks.network import Network


def alike_in(columns: list[Floats]) -> tuple[Ints, Ints]:
    """Each node's class, and one member of each."""
    classes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        codes, distinct = pd.factorize(column, sort=True)
        classes = pd.factorize(classes * len(distinct) + codes, sort=True)[0]
    members = np.zeros(classes.max() + 1, np.int64)
    members[classes] = np.arange(len(classes))
    return classes.astype(np.int32), members


def numbers_of_nodes(parameters: Parameters, network: Network) -> dict[str, Floats]:
    """By the `identity` of each `FromAttribute` among the parameters."""
    columns = {}
    for path, given in parameters.numbers_from_attributes():
        with under(*path):
            columns[given.identity] = given.numbers(network)
    return columns


def node_classes(parameters: Parameters, network: Network) -> tuple[Ints, list[dict[str, float]]]:
    """Each node's class, or nothing where all are of one; and the numbers of each class."""
    if not (columns := numbers_of_nodes(parameters, network)):
        return np.zeros(0, np.int32), [{}]
    classes, members = alike_in(list(columns.values()))
    return classes, [{name: float(each[at]) for name, each in columns.items()} for at in members]
