"""The Python package, against dense solves by NumPy."""
import datetime
import itertools
import tracemalloc

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal

import lamina
from columns import DT, Columns, finite_volumes


class Diffuse(Columns):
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

    def test_time_differences_are_steps(self):
        times = np.array(["2020-01-01T00", "2020-01-02T12"], "datetime64[ns]")
        for dt in (times[1] - times[0], np.diff(times), np.timedelta64(36, "h"), 129600,
                   datetime.timedelta(days=1.5), pd.Timedelta(hours=36), np.float32(129600),
                   np.array(datetime.timedelta(hours=36))):
            q = np.zeros(1)
            lamina.diffuse(dt, 1, q, source=1)
            self.assertEqual(q[0], 129600)
        for kind, dt in [(TypeError, times[0]), (TypeError, np.timedelta64(1, "M")),
                         (TypeError, [1, 2]), (lamina.LaminaError, np.timedelta64("NaT", "s")),
                         (lamina.LaminaError, np.ma.masked_array(1.0, True))]:
            self.assertRaises(kind, lamina.diffuse, dt, 1, q)

    def test_terms_broadcast_as_in_numpy(self):
        def step(axis, **terms):
            q = self.q.copy()
            lamina.diffuse(DT, 2, q, axis=axis, **{"kv": 1e-2, **terms})
            return q

        for axis, name in itertools.product(range(3), ["source", "kv", "surface_flux"]):
            whole = list(self.q.shape)
            whole[axis:axis + 1] = {"source": [whole[axis]], "kv": [whole[axis] + 1]}.get(name, [])
            for rank in range(1, len(whole) + 1):
                for shape in itertools.product(*[(1, n) for n in whole[-rank:]]):
                    term = 1e-3 * np.arange(1, 1 + np.prod(shape)).reshape(shape)
                    assert_array_equal(step(axis, **{name: term}),
                                       step(axis, **{name: np.broadcast_to(term, whole).copy()}))
        assert_array_equal(step(0, surface_flux=self.h[:1]), step(0, surface_flux=self.h[0]))

    def test_one_axis_is_a_profile_if_it_can_be(self):
        q = np.zeros((2, 2))
        lamina.diffuse(1, 1, q, axis=0, source=[1, 2])
        assert_allclose(q, [[1, 1], [2, 2]])
        with self.assertRaisesRegex(lamina.LaminaError, "3 entries a column"):
            lamina.diffuse(1, 1, q, axis=0, kv=[1, 2])

    def test_a_reversed_view_is_read_as_it_was(self):
        q = np.repeat(np.arange(200.0)[:, None], 3, 1)
        lamina.diffuse(1, 1, q, relaxation_rate=1, relaxation_target=q[::-1])
        assert_allclose(q, 99.5)

    def test_a_law_may_take_steps_of_its_own(self):
        def law(*_):
            lamina.diffuse(1, 1, np.ones((50, 20)), 1)
            return 1

        u = np.full((2, 1), 5.0)
        lamina.diffuse(0.1, 2, u, bottom_law=law)
        assert_allclose(u, 4.95, rtol=1e-7)
