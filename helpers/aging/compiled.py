"""Compile a sequential loop with numba on its first large input, so that importing stays quick."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

# Loading numba takes about half a second, in which Python itself gets through far more than this.
SMALL = 2_000


def compiled(loop: Callable[..., Any]) -> Callable[..., Any]:
    """Run `loop` in Python when its first argument is short, and as cached machine code otherwise."""

    @cache
    def machine_code() -> Callable[..., Any]:
        import numba

        try:
            return numba.njit(cache=True)(loop)
        except RuntimeError:  # no folder to keep the cache in
            return numba.njit(loop)

    @wraps(loop)
    def run(*arguments: Any) -> Any:
        return (loop if len(arguments[0]) < SMALL else machine_code())(*arguments)

    return run
