"""NumPy peers: Dong's robust detector per sample, and a VARX fit by numpy.linalg.lstsq."""

import json
import resource
import sys
import time

import numpy as np
from scipy.linalg.lapack import dposv


def regressors(z, past):
    return np.hstack([z[lag : len(z) - past + lag] for lag in range(past)])


def detector(healthy, record, repeats, inputs, past, window):
    """Streams as faultcone does: each sample adds one row to the window and to its covariance."""
    healthy, record = np.array(healthy), np.tile(record, (repeats, 1))
    Z, Y = regressors(healthy, past), healthy[past:, inputs:]
    V = np.linalg.inv(np.linalg.cholesky(Z.T @ Z))
    markov = np.linalg.lstsq(Z, Y, rcond=None)[0].T
    errors = Y - Z @ markov.T
    W = np.linalg.inv(np.linalg.cholesky(errors.T @ errors / (len(Z) - Z.shape[1])))
    least = np.inf
    for _ in range(3):
        E, R, S = np.zeros((window, Y.shape[1])), np.zeros((window, Z.shape[1])), np.eye(window)
        start = time.perf_counter()
        for k in range(past, len(record)):
            phi, slot = record[k - past : k].ravel(), k % window
            E[slot] = W @ (record[k, inputs:] - markov @ phi)
            R[slot] = V @ phi
            S[slot] = S[:, slot] = R @ R[slot]
            S[slot, slot] += 1
            statistic = np.vdot(E, dposv(S, E)[1])
        least = min(least, time.perf_counter() - start)
    return {"seconds": least / (len(record) - past), "last": statistic}


def fit(rows, channels, past):
    z = np.random.default_rng(1).standard_normal((rows, channels))
    start = time.perf_counter()
    np.linalg.lstsq(regressors(z, past), z[past:], rcond=None)
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "bytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss}


def wide(path, channels):
    """One fit of order 2 to the first half of a file of doubles; then a prediction and a quadratic form for each other row."""
    healthy, record = np.split(np.fromfile(path).reshape(-1, channels), 2)
    fitting = running = np.inf
    for _ in range(3):
        start = time.perf_counter()
        markov = np.linalg.lstsq(regressors(healthy, 2), healthy[2:], rcond=None)[0].T
        fitting = min(fitting, time.perf_counter() - start)
        precision = np.linalg.inv(np.cov(healthy[2:].T - markov @ regressors(healthy, 2).T))
        start = time.perf_counter()
        for k in range(2, len(record)):
            error = record[k] - markov @ record[k - 2 : k].ravel()
            statistic = error @ precision @ error
        running = min(running, time.perf_counter() - start)
    return {"fitting": fitting, "running": running, "last": statistic}


job = json.load(sys.stdin)
json.dump({"detector": detector, "fit": fit, "wide": wide}[job.pop("task")](**job), sys.stdout)
