"""The costly LAPACK routines, called so that other threads run meanwhile.

scipy.linalg.lapack holds the interpreter's lock, which would keep a run on one core. The same
routines are exported for Cython, and ctypes releases the lock around them. Each function here
works in place on a square matrix in Fortran order, and reads and writes its lower triangle.
"""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.linalg import cython_lapack

from nogam.numerics import Array, Single


def cholesky(matrix: Array | Single) -> bool:
    """Replace `matrix` with its Cholesky factor. False if it is not positive definite."""
    return _call("potrf", matrix, b"L", len(matrix), matrix, len(matrix))


def invert_triangle(matrix: Array) -> None:
    """Replace a Cholesky factor with its inverse."""
    _call("trtri", matrix, b"L", b"N", len(matrix), matrix, len(matrix))


def _call(name: str, matrix: Array | Single, *arguments: bytes | int | Array | Single) -> bool:
    """Call a routine in the precision of `matrix`, and say whether it succeeded."""
    for array in (each for each in arguments if isinstance(each, np.ndarray)):
        fits = array.shape in (matrix.shape[:1], matrix.shape[:1] * 2)
        if not (fits and array.flags.f_contiguous and array.dtype == matrix.dtype):
            raise ValueError(f"{name} needs square matrices of one type, in Fortran order")
    status = ctypes.c_int()
    routine = _routine({"d": "d", "f": "s"}[matrix.dtype.char] + name, len(arguments) + 1)
    routine(*map(_pointer, arguments), ctypes.byref(status))
    return status.value == 0


def _pointer(argument: bytes | int | Array | Single) -> object:
    if isinstance(argument, np.ndarray):
        return argument.ctypes.data
    return ctypes.byref(ctypes.c_int(argument)) if isinstance(argument, int) else argument


@cache
def _routine(name: str, arguments: int) -> Callable[..., None]:
    capsule, api = cython_lapack.__pyx_capi__[name], ctypes.pythonapi
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", api)
    )
    signature = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)
    return signature(address_of(capsule, name_of(capsule)))
