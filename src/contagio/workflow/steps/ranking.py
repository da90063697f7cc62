from contagio.base.cautions import warn
from contagio.base.packing import load_arrays
from contagio.networks.storage import load_network
from contagio.processes.spreaders.settings import Spreading
from contagio.processes.spreaders.tables import Spreaders, ranking_tables
from contagio.workflow.steps import Work
from contagio.workflow.steps.stored_tables import save_parts


def run(work: Work) -> None:
    spreading, network = Spreading.parse(work.parameters["spreading"]), load_network(work.inputs[0])
    scores = load_arrays(work.inputs[1] / "scores.arrays")
    spreaders = Spreaders(spreading, network, scores, work.parameters["seed"], work.threads)
    save_parts(ranking_tables(spreaders), work.folder)
    warn(*spreading.warnings_on_links(network))
