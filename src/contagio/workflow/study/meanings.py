"""What each key of a study means: the docstring under it in its class.

Pydantic can read these itself, but would do so at every import, and slow each command.
"""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise

from contagio.base.options import Options


@cache
def _own_meanings(kind: type) -> dict[str, str | None]:
    definition = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0]
    assert isinstance(definition, ast.ClassDef)
    meanings: dict[str, str | None] = {}
    for statement, below in pairwise([*definition.body, None]):
        if isinstance(statement, ast.AnnAssign) and isinstance(statement.target, ast.Name):
            meanings[statement.target.id] = None
            if isinstance(below, ast.Expr) and isinstance(below.value, ast.Constant):
                meanings[statement.target.id] = inspect.cleandoc(str(below.value.value))
    return meanings


def key_meanings(kind: type[Options]) -> dict[str, str]:
    """By the keys' names in a study. Keys without a docstring are left out."""
    meanings: dict[str, str | None] = {}
    for base in reversed(kind.__mro__):
        if issubclass(base, Options):
            meanings |= _own_meanings(base)
    fields = kind.model_fields.items()
    return {field.alias or name: text for name, field in fields if (text := meanings[name])}
