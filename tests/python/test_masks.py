"""Masked arrays, with netCDF's fill value under the mask."""
import netCDF4
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import lamina
from columns import DT, Columns, finite_volumes

FILL = 9.97e36


def masked(values, cells):
    return np.ma.masked_array(np.where(cells, FILL, values), np.array(cells))


class Masks(Columns):
    def setUp(self):
        super().setUp()
        random = np.random.default_rng(2)
        first, last = random.integers(0, 3, (4, 9, 1)), random.integers(1, 6, (4, 9, 1))
        self.outside = (np.arange(6) < first) | (np.arange(6) > last)
        self.outside[1, 2:5] = True

    def stepped(self, outside):
        """With a surface flux. What is outside keeps the fill value."""
        expected = np.full_like(self.q, FILL)
        for at in np.ndindex(4, 9):
            k = np.flatnonzero(~outside[at])
            if k.size:
                expected[at][k] = finite_volumes(self.h[at][k], self.kv[at][k[0]:k[-1] + 2],
                                                 self.q[at][k], 1e-3)
        return expected

    def step(self, q, **terms):
        lamina.diffuse(DT, terms.pop("h", self.h), q, terms.pop("kv", self.kv), scheme="lumped",
                       surface_flux=1e-3, **terms)

    def test_masked_ends_are_inactive_and_masked_columns_land(self):
        for axis in range(3):
            q, h, kv = (np.moveaxis(a, 2, axis).copy() for a in (
                masked(self.q, self.outside), masked(self.h, self.outside), self.kv))
            self.step(q, h=h, kv=kv, axis=axis)
            assert_allclose(np.moveaxis(q.data, axis, 2), self.stepped(self.outside), rtol=1e-12)
            assert_array_equal(np.moveaxis(q.mask, axis, 2), self.outside)

    def test_the_callers_limits_hold_too(self):
        water = np.arange(36).reshape(4, 9) % 5 > 0
        left = (np.arange(6) > 3) | ~water[..., None]
        cells = self.outside.copy()
        cells[..., 4] = True  # a gap, but beyond `last`
        q = masked(self.q, cells)
        self.step(q, last=4, index_base=1, mask=water)
        assert_allclose(q.data, np.where(left & ~cells, self.q, self.stepped(cells | left)),
                        rtol=1e-12)
        for last in 7, 2.5, np.ma.masked:
            with self.assertRaisesRegex(lamina.LaminaError, "`last`"):
                self.step(q, last=last)

    def test_a_gap_is_an_error_and_changes_nothing(self):
        cells = np.zeros(self.q.shape, bool)
        cells[3, 8, 2] = True
        fields = masked(self.q, self.outside), masked(self.q, cells)
        for q in fields[1], fields:
            with self.assertRaisesRegex(lamina.LaminaError, r"`q` is nan at \(3, 8, 2\)"):
                self.step(q)
        assert_array_equal(fields[0].data, np.where(self.outside, FILL, self.q))
        assert_array_equal(fields[1].data, np.where(cells, FILL, self.q))

    def test_each_tracer_has_its_own_mask_and_a_vector_one(self):
        fields = masked(self.q, self.outside), self.q.copy(), masked(self.q, self.outside[::-1])
        with self.assertRaisesRegex(lamina.LaminaError, "`[qv]` is nan"):
            self.step(fields[::2], vector=True)
        self.step(fields)
        for q in fields:
            assert_allclose(np.asarray(q), self.stepped(np.ma.getmaskarray(q)), rtol=1e-12)
        u, v = masked([3, 0], [False, True]), masked([4, 0], [False, True])
        lamina.diffuse(1, 1, (u, v), 1, vector=True, top_down=True, bottom_quadratic_drag=0.2)
        assert_allclose([u[0], v[0]], [1.5, 2])

    def test_a_masked_result_shows_what_has_been_written(self):
        for result in np.ma.masked_all(self.q.shape), np.ma.zeros(self.q.shape):
            self.step(masked(self.q, self.outside), result=result)
            assert_allclose(result.filled(FILL), self.stepped(self.outside), rtol=1e-12)

    def test_so_does_any_other_output(self):
        u = masked(np.zeros((2, 3)), [[False, False, True], 3 * [True]])
        height = np.ma.masked_all(2)
        lamina.diffuse(1, 0.5, u, yield_stress=1, consistency=0.1, stops=True, bottom_value=0,
                       static_height=height)
        self.assertEqual(height.tolist(), [1, None])

    def test_nan_is_an_error_unless_it_is_to_be_skipped(self):
        q = np.where(self.outside, np.nan, self.q)
        with self.assertRaisesRegex(lamina.LaminaError, "`q` is nan"):
            self.step(q)
        self.step(q, skipna=True)
        assert_allclose(np.nan_to_num(q, nan=FILL), self.stepped(self.outside), rtol=1e-12)

    def test_on_interfaces_the_thickness_tells_the_walls(self):
        h = masked(np.ones(5), np.arange(5) > 2)
        for walls in slice(None), slice(1, -1):
            for shown in 3, 4:
                q = masked([0, 0, 6, 0, 0, 0], np.arange(6) >= shown)
                with self.assertRaisesRegex(lamina.LaminaError, "`q` is nan"):
                    lamina.diffuse(1, np.ones(5), q[walls], 1, on_interfaces=True)
                lamina.diffuse(1, h, q[walls], 1, on_interfaces=True, scheme="lumped")
                assert_allclose(q[:3], [0, 2, 4])

    def test_a_mask_is_needed_where_there_may_be_water(self):
        for mask in [1, np.nan], np.ma.masked_equal([1, 0], 0), [True, np.ma.masked]:
            q = np.zeros((2, 1))
            with self.assertRaisesRegex(lamina.LaminaError, r"`mask` is nan at \(1, 0\)"):
                lamina.diffuse(1, 1, q, source=1, mask=mask)
            lamina.diffuse(1, 1, q, source=1, mask=mask, last=[0, -1])
            lamina.diffuse(1, [[1], [0]], q, source=1, mask=mask)
            lamina.diffuse(1, 1, np.ma.masked_array(q, [[False], [True]]), source=1, mask=mask)
            assert_allclose(q, [[3], [0]])

    def test_a_masked_entry_of_any_term_is_an_error(self):
        sand = dict(mu_s=0.4, mu_2=0.6, i_0=0.3, diameter=0.01, packing=0.6, cohesion=0.1,
                    gravity=9.8, side_friction=0.1, width=1, pore_pressure=0.1, stops=True)
        bed = {f"pouliquen_{name}": value for name, value in
               dict(mu_1=0.38, mu_2=0.6, mu_3=0.4, length=0.01, beta=0.1).items()}
        walls = [{f"{wall}_{name}": 0.1 for name in names} for wall in ("bottom", "surface")
                 for names in (["flux", "patankar_flux", "drag", "quadratic_drag", "roughness"],
                               ["value", "robin"], ["slip_length"], ["layer_value"])]
        for terms in [sand, bed, *walls, dict(mask=1, first=0, last=5, top_down=True, theta=1),
                      dict(yield_stress=0.1, consistency=0.1, flow_index=0.8, bottom_friction=0.1,
                           bottom_resistance=0.1, bottom_voellmy=500),
                      dict(distance=1, source=1, sink=1, relaxation_rate=1, relaxation_target=1,
                           interface_flux=1, velocity=1), dict(settling=1)]:
            terms = {"thickness": 1, "kv": 1e-3, **terms}
            lamina.diffuse(0.01, q=self.q.copy(), **terms)
            for name, value in terms.items():
                with self.subTest(name), self.assertRaisesRegex(lamina.LaminaError, f"`{name}`"):
                    lamina.diffuse(0.01, q=self.q, **{**terms, name: masked(value, True)})

    def test_files_and_lists_keep_their_masks(self):
        gap = masked(np.ones(7), np.arange(7) == 3)
        with netCDF4.Dataset("kv.nc", "w", diskless=True) as file:
            file.createDimension("z", 7)
            file.createVariable("kv", "f8", ("z",))[:] = gap
            for kv in file["kv"], 4 * [9 * [gap]], list(gap):
                with self.assertRaisesRegex(lamina.LaminaError, r"`kv` is nan at \(0, 0, 3\)"):
                    self.step(self.q, kv=kv)
