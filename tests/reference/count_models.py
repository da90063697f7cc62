"""A fit's model of the counts, without the fit."""

from contagio.inference.estimates import Search
from contagio.inference.fitting import files_of
from contagio.inference.preparation import prepare_fit
from contagio.theory.population import as_contacts
from contagio.theory.problem import Problem


def built(kind, contacts, data, parameters, closure="homogeneous", **keys):
    search = Search.parse({"parameters": parameters})
    theory, asked = prepare_fit(closure, keys, search, files_of(data))
    return kind(Problem.of(theory, as_contacts(contacts), 0), *asked)
