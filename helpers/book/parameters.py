"""A notebook's parameters. Papermill only warns of a misspelt one; we refuse it."""

import ast
import difflib
from collections.abc import Iterable

from helpers.checks import InputError


def assigned_names(source: str) -> list[str]:
    """The names to which a cell assigns."""
    nodes = ast.walk(ast.parse(source))
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]


def refuse_unknown(given: Iterable[str], known: list[str]) -> None:
    """Raise `InputError` for the first given name that is not a known one."""
    for name in given:
        if name not in known:
            near = difflib.get_close_matches(name, known, n=1)
            hint = f" Did you mean {near[0]!r}?" if near else ""
            raise InputError(f"This notebook has no parameter {name!r}.{hint} It has: {', '.join(known)}.")
