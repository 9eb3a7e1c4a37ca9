"""Our vine as pyvinecopulib holds it, so that its density and its draws can be compared with ours."""

import numpy as np


def as_vinecop(vine):
    import pyvinecopulib as pv

    columns = vine.columns()[::-1]
    matrix = np.zeros((vine.size, vine.size), dtype=np.uint64, order="F")
    for place, (series, edges) in enumerate(columns):
        matrix[: len(edges) + 1, place] = [*(edge.second + 1 for edge in edges), series + 1]
    copulas = [
        [edges[tree].copula.as_bicop() for _, edges in columns if tree < len(edges)]
        for tree in range(vine.size - 1)
    ]
    return pv.Vinecop.from_structure(matrix=matrix, pair_copulas=copulas)
