"""A sensitivity analysis's indices, from all its batches."""

import numpy as np

from contagio.base.packing import load_arrays
from contagio.inference.sensitivity import Sensitivity, sensitivity_table
from contagio.workflow.steps import Work
from contagio.workflow.steps.stored_tables import SUMMARY, save_parts


def run(work: Work) -> None:
    results = np.concatenate(
        [load_arrays(each / "results.arrays")["results"] for each in work.inputs]
    )
    asked = Sensitivity.parse(work.parameters["sensitivity"])
    save_parts({SUMMARY: sensitivity_table(asked, results, work.parameters["seed"])}, work.folder)
