"""Wan et al.'s problems (43) and (53) in CVXOPT, as true SDPs, and (53) by faultcone's Newton method in NumPy."""
import json
import sys
import time

import numpy as np
from cvxopt import matrix, solvers, sparse
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtrs

given = json.load(sys.stdin)
Pi, PiZ, G0, M, whitening, V, samples, start = (
    np.array(given[key]) for key in ("PiF", "PiZ", "G0", "room", "whitening", "leverage", "samples", "multiplier")
)
(f, n), L, p, channels = G0.shape, given["horizon"], given["past"], samples.shape[1]
outputs = n // L
padded = np.zeros((p + L) * channels)
regressors = np.lib.stride_tricks.sliding_window_view(padded, (p + 1) * channels)[::channels]


def window(k):
    """The residual and the S of Q = S (x) I, for the horizon that starts at sample k."""
    padded[p * channels :] = samples[k : k + L].ravel()
    Z = np.ascontiguousarray(regressors)
    ZV = Z[:, : V.shape[1]] @ V.T
    return (Z @ whitening.T).ravel(), np.eye(L) + ZV @ ZV.T


def by_cvxopt(Q, bounds):
    """Minimises tr(G Q G') subject to [[room, (G - centre) R], [., I]] >= 0 for each (centre, R, room)."""
    maps, offsets, orders = [], [], []
    for centre, R, room in bounds:
        order = f + R.shape[1]
        A = np.zeros((f, n, order, order))
        for i in range(f):
            A[i, :, i, f:] = A[i, :, f:, i] = -R
        maps.append(sparse(matrix(A.reshape(f * n, -1).T.copy())))
        offsets.append(np.block([[room, -centre @ R], [-(centre @ R).T, np.eye(order - f)]]).ravel())
        orders.append(order)
    P, q, h = matrix(2 * np.kron(np.eye(f), Q)), matrix(np.zeros(f * n)), matrix(np.concatenate(offsets))
    begun = time.perf_counter()
    found = solvers.coneqp(P, q, sparse(maps), h, {"l": 0, "q": [], "s": orders}, options={"show_progress": False})
    return np.array(found["x"]).reshape(f, n), time.perf_counter() - begun


rows, columns = np.tril_indices(f)
basis = np.zeros((len(rows), f, f))
basis[np.arange(len(rows)), rows, columns] += 1
basis[np.arange(len(rows)), columns, rows] += 1


def by_newton(S, multiplier):
    """Factors once per fault at the last multiplier, then takes Newton steps with those factors."""
    Q = np.zeros((L, outputs, L, outputs))
    for c in range(outputs):
        Q[:, c, :, c] = S
    Q = Q.reshape(n, n)
    for _ in range(40):
        scales, U = np.linalg.eigh(multiplier)
        centre, room, Lambda = U.T @ G0, U.T @ M @ U, np.diag(scales)
        factors = [dpotrf((Pi + Q / s).T, lower=1, overwrite_a=1, clean=0)[0] for s in scales]
        D = np.array([dpotrs(C, b, lower=1)[0] for C, b in zip(factors, centre @ Q / scales[:, None])])
        DPi, Y = D @ Pi, np.zeros((f, n))
        W = np.array([dtrtrs(C, DPi.T, lower=1)[0].T for C in factors])
        moves = (basis.transpose(1, 0, 2) @ W / np.sqrt(scales)[:, None, None]).transpose(1, 0, 2).reshape(-1, f * n)
        inverse = np.linalg.inv(moves @ moves.T)
        first = last = None
        while True:
            pull = (W @ Y[:, :, None])[:, :, 0]
            change = (inverse @ (D @ DPi.T - room + pull + pull.T)[rows, columns] @ basis.reshape(-1, f * f)).reshape(f, f)
            size = np.linalg.norm(change / np.sqrt(np.outer(scales, scales)))
            if size > (0.15 if last is None else max(last / 2, 1e-7)):
                Lambda += change * min(1, 0.8 / size) * (last is None)
                break
            Lambda += change
            Y -= ((change / scales[:, None])[:, None, :] @ W)[:, 0]
            D += [dtrtrs(C, y, lower=1, trans=1)[0] for C, y in zip(factors, Y)]
            if size * (1 if last is None else max(size / last, first)) <= 1e-7:
                return U @ (centre - D), U @ Lambda @ U.T, Q
            first, last, DPi = first or size, size, D @ Pi
            imbalance = ((centre - D) @ Q - Lambda @ DPi) / scales[:, None]
            Y = np.array([dtrtrs(C, b, lower=1)[0] for C, b in zip(factors, imbalance)])
        multiplier = U @ Lambda @ U.T
    raise RuntimeError("Newton's method did not converge")


times, multiplier = [], start
for k in range(len(samples) - L + 1):
    begun = time.perf_counter()
    r, S = window(k)
    G, multiplier, Q = by_newton(S, multiplier)
    estimate, sd = G @ r, np.sqrt(np.diag(G @ Q @ G.T))
    times.append(time.perf_counter() - begun)

fault_bound = (G0, np.linalg.cholesky(Pi), M)
online, online_time = by_cvxopt(Q, [fault_bound])
values, vectors = np.linalg.eigh(PiZ)
kept = values > 1e-12 * values[-1]
signal_bound = (0 * G0, vectors[:, kept] * np.sqrt(values[kept]), given["gammaZ2"] * np.eye(f))
offline, offline_time = by_cvxopt(np.eye(n), [fault_bound, signal_bound])
json.dump(
    {
        "numpy": {"seconds": np.median(times), "answer": estimate.tolist()},
        "online": {"seconds": online_time, "answer": (online @ r).tolist()},
        "offline": {"seconds": offline_time, "answer": offline.ravel().tolist()},
    },
    sys.stdout,
)
