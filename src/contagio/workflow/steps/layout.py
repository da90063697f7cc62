from contagio.networks.storage import load_network
from contagio.topology.layout import lay_out
from contagio.workflow.steps import Work
from contagio.workflow.steps.stored_tables import save_parts


def run(work: Work) -> None:
    engine = "graph-tool" if work.parameters["graph_tool"] else "native"
    save_parts(lay_out(load_network(work.inputs[0]), engine, work.parameters["seed"]), work.folder)
