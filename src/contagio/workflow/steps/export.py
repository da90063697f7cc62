from contagio.io.export import WRITERS
from contagio.networks.storage import load_network
from contagio.workflow.steps import Work


def run(work: Work) -> None:
    kind = work.parameters["format"]
    WRITERS[kind](load_network(work.inputs[0]), work.folder / f"network.{kind}")
