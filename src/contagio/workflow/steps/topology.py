from contagio.base.table import Table
from contagio.networks.storage import load_network
from contagio.topology.description import measure_network
from contagio.workflow.steps import Work
from contagio.workflow.steps.network import build
from contagio.workflow.steps.stored_tables import SUMMARY, save_parts


def run(work: Work) -> None:
    network = load_network(work.inputs[0]) if work.inputs else build(work.context["network"])
    columns, tables = measure_network(network, work.parameters["measures"], work.parameters["seed"])
    save_parts({SUMMARY: Table.of_row(columns)} | tables, work.folder)
