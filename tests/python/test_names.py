"""DataArrays, whose dimensions are matched by name."""
import itertools
import subprocess
import sys
import tempfile
import warnings

import numpy as np
import pandas as pd
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import lamina
from columns import DT, Columns, finite_volumes


class Names(Columns):
    def setUp(self):
        super().setUp()
        self.data = xr.Dataset(  # a cube, so that no shape gives a wrong order away
            {"q": (("y", "x", "s"), self.q[:, :4, :4]), "h": (("x", "s"), self.h[0, :4, :4]),
             "kv": (("y", "x", "w"), self.kv[:, :4, :5]), "flux": ("y", 1e-3 * np.arange(4))},
            {"x": np.arange(4.0)})
        self.expected = np.array([[finite_volumes(
            self.h[0, x, :4], self.kv[y, x, :5], self.q[y, x, :4], 1e-3 * y)
            for x in range(4)] for y in range(4)])

    def step(self, q, **terms):
        lamina.diffuse(DT, self.data.h.T, q, scheme="lumped", **{
            "kv": self.data.kv.T, "surface_flux": self.data.flux, "dim": "s", **terms})

    def test_interfaces_that_run_the_other_way_or_through_time_are_refused(self):
        q = self.data.q.assign_coords(s=np.arange(4) + 0.5)
        kv = self.data.kv.assign_coords(w=np.arange(5))
        for wrong in kv.isel(w=slice(None, None, -1)), kv.isel(w=[3, 2, 1]):
            with self.assertRaisesRegex(ValueError, "the other way"):
                self.step(q, kv=wrong)
        with self.assertRaisesRegex(ValueError, "through time"):
            self.step(q, kv=kv.assign_coords(w=np.arange(5).astype("M8[D]")))
        self.step(q, kv=kv.assign_coords(w=-kv.w))  # heights beside depths, in the same order
        assert_allclose(q, self.expected, rtol=1e-12)

    def test_positions_that_differ_get_a_warning(self):
        q = self.data.q.assign_coords(lat=("y", 50 + np.arange(4.0)))
        flux = self.data.flux.assign_coords(lat=q.lat.astype("f4"))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            self.step(q, surface_flux=flux)
        with self.assertWarnsRegex(UserWarning, "coordinate 'lat'"):
            self.step(q, surface_flux=flux[::-1])

    def test_a_step_may_state_its_unit(self):
        times = xr.DataArray([0, 0.5], attrs={"units": "hours since 2000-01-01"})
        for dt in (xr.DataArray(30, attrs={"units": "Minutes"}), times[1], pd.offsets.Minute(30),
                   xr.DataArray(1800)):
            q = np.zeros(1)
            lamina.diffuse(dt, 1, q, source=1)
            assert_allclose(q, 1800, rtol=1e-15)
        with self.assertWarnsRegex(UserWarning, "'months'"):
            lamina.diffuse(xr.DataArray(1, attrs={"units": "months"}), 1, q)

    def test_dimensions_come_in_any_order(self):
        for order in itertools.permutations("yxs"):
            fields = self.data.q.transpose(*order).copy(), self.data.q.copy()
            result = xr.zeros_like(self.data.q.T)
            self.step(fields, result=(None, result))
            for q in fields[0], result:
                assert_allclose(q.transpose("y", "x", "s"), self.expected, rtol=1e-12)

    def test_a_files_variable_is_changed_in_its_dataset(self):
        with tempfile.TemporaryDirectory() as folder:
            self.data.to_netcdf(f"{folder}/data.nc")
            with xr.open_dataset(f"{folder}/data.nc", cache=False) as data:
                self.step(data.q)
                assert_allclose(data.q, self.expected, rtol=1e-12)

    def test_a_difference_of_times_is_a_step(self):
        times = xr.DataArray(np.array(["2020-01-01T00", "2020-01-01T01"], "datetime64[ns]"))
        q = xr.DataArray(np.zeros((1, 2)), dims=("x", "z"))
        lamina.diffuse(times[1] - times[0], 1, q, source=1)
        assert_array_equal(q, 3600)

    def test_a_term_without_layers_holds_at_the_walls_too(self):
        q = xr.DataArray(np.zeros((3, 2)), dims=("x", "z"))
        lamina.diffuse(1, 1, q, interface_flux=xr.DataArray([1, 2, 3], dims="x"))
        assert_array_equal(q, 0)

    def test_what_cannot_be_matched_is_refused(self):
        q = self.data.q
        for words, terms in [
                ("must name the layers", {"dim": None}), ("must name the layers", {"dim": "z"}),
                ("has the dimensions", {"source": q.rename(s="time")}),
                ("has the dimensions", {"surface_flux": self.data.flux.rename(y="lat")}),
                ("1 entries along 'y'", {"source": q[:1]}),
                ("different coordinates along 'x'", {"source": q[:, ::-1]})]:
            with self.assertRaisesRegex(ValueError, words):
                self.step(q, **terms)
        self.assertRaisesRegex(TypeError, "`dim` needs", self.step, q.values)

    def test_beside_a_plain_field_they_go_by_position(self):
        q, flux = np.zeros((2, 2, 1)), xr.DataArray([[0, 1], [2, 3]], dims=("x", "y"))
        with self.assertWarnsRegex(UserWarning, "by position"):
            lamina.diffuse(1, 1, q, surface_flux=flux)
        assert_allclose(q[..., 0], flux)
        with self.assertRaisesRegex(ValueError, "matched by name"):
            lamina.diffuse(1, 1, q, surface_flux=flux, bottom_flux=flux.T)

    def test_xarray_is_optional(self):
        subprocess.run([sys.executable, "-c", "import sys, numpy, lamina\n"
                        "lamina.diffuse(1, 1, numpy.ones(2))\n"
                        "assert not {'xarray', 'pandas'} & set(sys.modules)"], check=True)
