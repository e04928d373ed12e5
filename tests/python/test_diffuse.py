"""The Python package, against dense solves by NumPy."""
import tracemalloc
import unittest

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import lamina

DT = 600


def finite_volumes(h, kv, q, flux=0):
    conductance = DT * kv[1:-1] / ((h[1:] + h[:-1]) / 2)
    difference = np.diff(np.eye(h.size), axis=0)
    load = h * q
    load[-1] += DT * flux
    return np.linalg.solve(np.diag(h) + difference.T @ (conductance[:, None] * difference), load)


class Diffuse(unittest.TestCase):
    def setUp(self):
        random = np.random.default_rng(1)
        self.h = random.uniform(0.5, 5, (4, 9, 6))
        self.kv = 10 ** random.uniform(-6, -1, (4, 9, 7))
        self.q = random.uniform(0, 30, (4, 9, 6))

    def test_layers_on_any_axis_of_any_view(self):
        expected = finite_volumes(self.h[3, 8], self.kv[3, 8], self.q[3, 8])
        for axis in range(-3, 3):
            for kind, tolerance in (np.float64, 1e-13), (np.float32, 1e-6):
                h, kv, q = (np.moveaxis(a, 2, axis).astype(kind, order="C")[::-1, ::-1, ::-1]
                            for a in (self.h, self.kv, self.q))
                lamina.diffuse(DT, h, q, kv, axis=axis, top_down=True, scheme="lumped")
                assert_allclose(np.moveaxis(q, axis, 2)[0, 0, ::-1], expected, rtol=tolerance)

    def test_tracers_profiles_masks_and_results(self):
        h, kv = self.h[0, 0], self.kv[0, 0]
        results = np.zeros((2, 4, 9, 6))
        self.q.flags.writeable = False
        lamina.diffuse(DT, list(h), (self.q, 2 * self.q), kv[None, None, 1:-1], scheme="lumped",
                       mask=np.arange(36).reshape(4, 9) > 0, surface_flux=(None, 1e-3),
                       result=tuple(results))
        assert_array_equal(results[:, 0, 0], 0)
        assert_allclose(results[0, 1, 2], finite_volumes(h, kv, self.q[1, 2]), rtol=1e-13)
        assert_allclose(results[1, 1, 2], finite_volumes(h, kv, 2 * self.q[1, 2], 1e-3), rtol=1e-13)

    def test_a_vector_feels_the_drag_of_its_speed(self):
        u, v = np.array([3.0]), np.array([4.0])
        lamina.diffuse(DT, 2, (u, v), vector=True, bottom_quadratic_drag=1e-3)
        assert_allclose([u[0], v[0]], np.array([3, 4]) / (1 + DT * 1e-3 * 5 / 2))

    def test_a_bed_law_is_asked_and_its_exception_kept(self):
        u = np.ones((3, 1))
        lamina.diffuse(1, 1, u, bottom_law=lambda i, j, speed, depth, pressure: (i + 1) * speed)
        assert_allclose(u[:, 0], [1 / 2, 1 / 3, 1 / 4], rtol=1e-7)
        with self.assertRaises(lamina.LaminaError) as caught:
            lamina.diffuse(1, 1, u, bottom_law=lambda *_: 1 / 0)
        self.assertIsInstance(caught.exception.__cause__, ZeroDivisionError)

    def test_nothing_is_copied(self):
        q = np.ones((400, 400, 10))[::2, ::2]
        h = np.ones_like(q, dtype=np.float32)
        tracemalloc.start()
        lamina.diffuse(DT, h, q, 1e-2)
        self.assertLess(tracemalloc.get_traced_memory()[1], q.nbytes / 50)
        tracemalloc.stop()

    def test_bad_data_is_named_and_changes_nothing(self):
        before = self.q.copy()
        kv = np.ma.masked_array(self.kv)
        kv[3, 8, 2] = np.ma.masked
        with self.assertRaisesRegex(lamina.LaminaError, r"`kv` is nan at \(3, 8, 2\)") as caught:
            lamina.diffuse(DT, self.h, self.q, kv)
        self.assertEqual(caught.exception.status, -4)
        assert_array_equal(self.q, before)

    def test_bad_arguments_are_refused(self):
        for kind, words, q, terms in [
                (TypeError, "no argument `sauce`", self.q, {"sauce": 1}),
                (TypeError, "float64", self.q.astype(int), {}),
                (TypeError, "float64", self.q.astype(">f8"), {}),
                (TypeError, "real numbers", self.q, {"source": 1j}),
                (ValueError, "read-only", np.broadcast_to(self.q, self.q.shape), {}),
                (ValueError, "high-order", self.q, {"scheme": "best"}),
                (ValueError, "no axis 3", self.q, {"axis": 3}),
                (ValueError, "2 entries for 1", self.q, {"source": (1, 2)}),
                (lamina.LaminaError, "7 entries a column, or 5", self.q, {"kv": self.h})]:
            with self.assertRaisesRegex(kind, words):
                lamina.diffuse(DT, self.h, q, **terms)


if __name__ == "__main__":
    unittest.main()
