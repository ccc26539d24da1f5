"""Compile a sequential loop with numba on its first large input, so that importing stays quick."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

# Loading numba takes about half a second, in which Python itself gets through far more than this.
SMALL = 2_000


def machine_code(loop: Callable[..., Any]) -> Any:
    """Hand a loop to numba now, so that other compiled loops can call it."""
    import numba

    try:
        return numba.njit(cache=True)(loop)
    except RuntimeError:  # no folder to keep the cache in
        return numba.njit(loop)


def compiled(loop: Callable[..., Any]) -> Callable[..., Any]:
    """Run `loop` in Python when its first argument is short, and as cached machine code otherwise."""
    fast = cache(lambda: machine_code(loop))

    @wraps(loop)
    def run(*arguments: Any) -> Any:
        return (loop if len(arguments[0]) < SMALL else fast())(*arguments)

    return run
