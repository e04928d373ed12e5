"""Rough columns, and their step by a dense solve."""
import unittest

import numpy as np

DT = 600


def finite_volumes(h, kv, q, flux=0):
    conductance = DT * kv[1:-1] / ((h[1:] + h[:-1]) / 2)
    difference = np.diff(np.eye(h.size), axis=0)
    load = h * q
    load[-1] += DT * flux
    return np.linalg.solve(np.diag(h) + difference.T @ (conductance[:, None] * difference), load)


class Columns(unittest.TestCase):
    def setUp(self):
        random = np.random.default_rng(1)
        self.h = random.uniform(0.5, 5, (4, 9, 6))
        self.kv = 10 ** random.uniform(-6, -1, (4, 9, 7))
        self.q = random.uniform(0, 30, (4, 9, 6))
