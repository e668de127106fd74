"""Compile kernels with Numba, and keep them between runs."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numba.extending

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = __name__.partition(".")[0]
# Numba's type stubs leave out its settings and the options used here.
_config: Any = numba.config
_njit: Any = numba.njit


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing.

    Without allocation Numba need not count references, which threads would contend for.
    """
    return _compile(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """Compile a set-up function that makes its own arrays."""
    return _compile(function, _nrt=True)


def inlined(function: Function) -> Function:
    """Compile a small helper into the inner loops that call it."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call, which spares it a costly Python wrapper."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def intrinsic(typer: Callable[..., Any]) -> Callable[..., Any]:
    """Define an operation by its LLVM code. Kernels call it without the first argument."""
    return numba.extending.intrinsic(typer)


def _compile(function: Function, **options: bool) -> Function:
    root = None if options.get("no_cpython_wrapper") else _cache_root()
    # Numba reads its cache folder when it decorates, and would miss an edit to a callee in
    # another file. A folder named after all the sources involved cannot go stale.
    users_folder = _config.CACHE_DIR
    if root is not None:
        _config.CACHE_DIR = str(root / _fingerprint(function.__module__))
    try:
        return _njit(
            cache=root is not None,
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            **options,
        )(function)
    finally:
        _config.CACHE_DIR = users_folder


@cache
def _cache_root() -> Path | None:
    """The first folder that can be written to. With none, every start compiles afresh."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in (_config.CACHE_DIR, user_cache):
        if not parent:
            continue
        folder = Path(parent, _PACKAGE)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def _fingerprint(module: str) -> str:
    """A digest of a module and of those in this package that it takes functions and types from."""
    found, waiting = set(), {module}
    while waiting:
        name = waiting.pop()
        found.add(name)
        items = vars(sys.modules[name]).values()
        homes = {str(getattr(item, "__module__", "")) for item in items}
        waiting |= {home for home in homes if home.startswith(_PACKAGE + ".")} - found
    digest = hashlib.sha256()
    for name in sorted(found):
        digest.update(Path(str(sys.modules[name].__file__)).read_bytes())
    return digest.hexdigest()[:16]
