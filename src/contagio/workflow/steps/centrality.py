from contagio.base.packing import save_arrays
from contagio.models.transmission import links_as_asked
from contagio.networks.storage import load_network
from contagio.topology.centrality import centralities
from contagio.workflow.steps import Work


def run(work: Work) -> None:
    given = work.parameters
    network = links_as_asked(
        load_network(work.inputs[0]), directed=given["directed"], weighted=None
    )
    save_arrays(work.folder / "scores.arrays", centralities(network, given["names"], given["seed"]))
