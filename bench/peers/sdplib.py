"""Reads a JSON list of SDPA sparse texts on stdin, and prints CVXOPT's answer and least time for each."""

import json
import re
import sys
import time

import numpy as np
from cvxopt import matrix, solvers


def solve(text):
    lines = [re.sub(r"[,(){}]", " ", line).split() for line in text.splitlines() if line.strip()[:1] not in '"*']
    unknowns, count = int(lines[0][0]), int(lines[1][0])
    orders = [abs(int(size)) for size in lines[2][:count]]
    F = [np.zeros((unknowns + 1, order, order)) for order in orders]
    for *place, value in lines[4:]:
        k, block, i, j = map(int, place)
        F[block - 1][k, i - 1, j - 1] = F[block - 1][k, j - 1, i - 1] = float(value)
    return solvers.sdp(
        matrix([float(c) for c in lines[3]]),
        Gs=[matrix(-block[1:].reshape(unknowns, -1).T) for block in F],
        hs=[matrix(-block[0]) for block in F],
        options={"show_progress": False},
    )


def measure(text):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        found = solve(text)
        times.append(time.perf_counter() - start)
    return {"seconds": min(times), "status": found["status"], "objective": found["primal objective"]}


json.dump([measure(text) for text in json.load(sys.stdin)], sys.stdout)
