"""Horizontal diffusion from Python."""
import unittest

import numpy as np
import xarray

import lamina

GRID = {"dx": 1e3, "dy": 1e3, "bed": -30}


def stepped(q, **terms):
    q = q.copy()
    lamina.diffuse(600, 5, q, **GRID, **terms)
    return q


class Sideways(unittest.TestCase):
    def setUp(self):
        self.random = np.random.default_rng(1)
        self.q = self.random.random((6, 6, 6))

    def test_kh_is_a_profile_a_map_or_whole(self):
        padded = np.pad(self.q, ((1, 1), (1, 1), (0, 0)), "edge")
        bend = padded[2:, 1:-1] + padded[:-2, 1:-1] + padded[1:-1, 2:] + padded[1:-1, :-2]
        profile, plan = 100 * self.random.random(6), 100 * self.random.random((6, 6))
        np.testing.assert_allclose(stepped(self.q, kh=profile),
                                   self.q + 6e-4 * profile * (bend - 4 * self.q), 0, 1e-14)
        np.testing.assert_array_equal(stepped(self.q, kh=plan),
                                      stepped(self.q, kh=plan[..., None] + 0 * self.q))

    def test_dx_along_a_dimension_named_y_is_warned_of(self):
        with self.assertWarnsRegex(UserWarning, "along 'y'"):
            stepped(xarray.DataArray(self.q, dims=("y", "x", "z")), kh=1)

    def test_a_long_step_tells_its_parts(self):
        with self.assertRaises(lamina.LaminaError) as caught:
            stepped(self.q, kh=1e3, horizontal="along-layer")
        self.assertEqual(caught.exception.steps, 5)  # 4 x 0.6 over the bound of 1/2
        self.assertGreater(caught.exception.status, 0)


if __name__ == "__main__":
    unittest.main()
