#!/usr/bin/python3
"""The speed of OpenBLAS's dsyrk, at the best of its layouts and of several runs.

usage: dsyrk.py ROWS ORDER...
Prints one JSON line with the Gflop/s for each order, and the kernels that OpenBLAS chose.
"""
import ctypes
import ctypes.util
import json
import sys
import time

import numpy as np
from scipy.linalg import blas

RUNS = 5


def gflops(rows: int, order: int) -> float:
    a = np.random.default_rng(0).standard_normal((rows, order))
    gram, best = np.zeros((order, order), order="F"), np.inf
    for factor, trans in (a.T, 0), (np.asfortranarray(a), 1):
        for lower in (0, 1) * RUNS:
            start = time.perf_counter()
            blas.dsyrk(1, factor, beta=1, c=gram, trans=trans, lower=lower, overwrite_c=True)
            best = min(best, time.perf_counter() - start)
    return rows * order * (order + 1) / best / 1e9


def core_name() -> str:
    path = ctypes.util.find_library("openblas")
    if path is None:
        sys.exit("OpenBLAS is not installed")
    library = ctypes.CDLL(path)
    library.openblas_get_corename.restype = ctypes.c_char_p
    return library.openblas_get_corename().decode()


if __name__ == "__main__":
    rows, *orders = map(int, sys.argv[1:])
    print(json.dumps({"core": core_name(), "gflops": [gflops(rows, order) for order in orders]}))
