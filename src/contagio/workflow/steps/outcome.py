"""One point's tables, from all its replicates."""

from contagio.base.cautions import warn
from contagio.base.packing import save_arrays
from contagio.base.table import Table
from contagio.networks.storage import load_network
from contagio.processes.outcome import Source, outcome_tables, stored_arrays, warnings_of
from contagio.processes.simulation import NO_START
from contagio.workflow.steps import Work
from contagio.workflow.steps.simulation import load_batches, process_of
from contagio.workflow.steps.stored_tables import SUMMARY, save_parts


def run(work: Work) -> None:
    process, count = process_of(work), work.parameters["networks"]
    networks = [load_network(folder) for folder in work.inputs[:count]]
    ranges = work.inputs[count : len(work.inputs) - bool(work.parameters.get("fitted"))]
    batches = [batch for folder in ranges for batch in load_batches(folder)]
    if not batches:
        schemas = process.schemas(work.parameters["origins"])
        tables = {part: Table(each.frame[:0], each.keys) for part, each in schemas.items()}
        tables[SUMMARY] = Table(schemas[SUMMARY].frame.assign(replicates=0))
        save_parts(tables, work.folder)
        warn(NO_START)
        return
    # However the replicates were split, they are summed in one order.
    batches.sort(key=lambda batch: (*batch[0].values(), batch[1]["replicate"][0]))
    outcome = process.outcome(Source(process, networks, batches))
    save_parts(outcome_tables(outcome), work.folder)
    save_arrays(work.folder / "outbreaks.arrays", stored_arrays(outcome))
    warn(*process.warnings(networks[0]), *warnings_of(outcome))
