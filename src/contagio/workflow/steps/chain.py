"""One Markov chain of a posterior."""

from contagio.base.errors import InputError
from contagio.entries.work import Artefact
from contagio.inference.count_model import CountModel
from contagio.inference.posterior.chains import Chain, run_chain
from contagio.inference.preparation import Asked
from contagio.inference.troubles import NoResult
from contagio.theory.errors import SolverError
from contagio.workflow.steps import Work
from contagio.workflow.steps.mean_field import load_problem


def load_chain(sampled: Artefact) -> Chain:
    if failure := sampled.get("failure"):
        raise NoResult(failure)
    return Chain(**sampled["chain"])


def run(work: Work) -> None:
    """A failure is kept for the fit to report, so that the rest of the study goes on."""
    given = work.parameters
    try:
        model = CountModel(load_problem(work), *Asked.load(given))
        chain = run_chain(model, given["seed"], given["chain"])
    except (SolverError, NoResult, InputError) as reason:
        work.made["failure"] = str(reason)
    else:
        work.made["chain"] = chain._asdict()
