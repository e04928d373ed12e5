"""lamina.gradient, lamina.tangent and lamina.torch, against central differences of the step."""
import importlib.util
import unittest

import numpy as np
import xarray as xr

import lamina

DT = 600.0


def stepped(q, **terms):
    fields = tuple(np.array(field, float) for field in q)
    lamina.diffuse(DT, q=fields, **terms)
    return np.array(fields)


class Derivatives(unittest.TestCase):
    def setUp(self):
        self.draw = np.random.default_rng(1).uniform
        self.terms = dict(thickness=self.draw(1, 9, (3, 1, 5)), kv=self.draw(1e-3, 1e-2, 6),
                          q=(self.draw(0, 1, (3, 4, 5)), self.draw(0, 1, (3, 4, 5))), sink=1e-4,
                          surface_flux=(self.draw(0, 1e-3, 4), None), bottom_quadratic_drag=2e-3)

    def test_each_gradient_has_its_inputs_shape_and_agrees_with_differences(self):
        weights = self.draw(-1, 1, (2, 3, 4, 5))
        found = lamina.gradient(DT, weights=tuple(weights), vector=True, theta=0.6, **self.terms)
        self.assertEqual(set(found), set(self.terms))
        self.assertIsNone(found["surface_flux"][1])
        for name, value in self.terms.items():
            first, *rest = value if isinstance(value, tuple) else (value,)
            gradient = found[name][0] if rest else found[name]
            self.assertEqual(gradient.shape, np.shape(first))
            step = first * self.draw(-1, 1, np.shape(first))
            ends = [stepped(**{**self.terms, name: (moved, *rest) if rest else moved}, vector=True,
                            theta=0.6) for moved in (first + 1e-5 * step, first - 1e-5 * step)]
            slope = (ends[0] - ends[1]) / 2e-5
            tangent = lamina.tangent(DT, directions={name: (step, None) if rest else step},
                                     vector=True, theta=0.6, **self.terms)
            np.testing.assert_allclose(tangent, slope, atol=1e-8, err_msg=name)
            self.assertAlmostEqual(np.sum(gradient * step), np.sum(weights * slope), 7, name)

    def test_masked_cells_get_zero_also_where_the_fields_masks_differ(self):
        fields = tuple(np.ma.masked_array(field) for field in self.terms["q"])
        fields[0][0, 0], fields[1][1, :, :2] = np.ma.masked, np.ma.masked
        both = lamina.gradient(DT, 2.0, fields, 1e-2, weights=np.arange(5.0))
        each = [lamina.gradient(DT, 2.0, field, 1e-2, weights=np.arange(5.0)) for field in fields]
        for field, gradient in zip(fields, both["q"]):
            np.testing.assert_array_equal(gradient == 0, field.mask)
        self.assertAlmostEqual(both["kv"], each[0]["kv"] + each[1]["kv"])

    def test_named_inputs_get_named_gradients(self):
        q, h = self.draw(0, 1, (4, 4)), self.draw(1, 9, (4, 4))
        named = lamina.gradient(DT, xr.DataArray(h.T, dims=("x", "z")),
                                xr.DataArray(q, dims=("z", "x")), 1e-2, dim="z",
                                weights=xr.DataArray(q.T, dims=("x", "z")), wrt="thickness")
        plain = lamina.gradient(DT, h, q, 1e-2, axis=0, weights=q, wrt="thickness")
        self.assertEqual(named["thickness"].dims, ("x", "z"))
        np.testing.assert_array_equal(named["thickness"].T, plain["thickness"])

    def test_a_material_per_layer_gets_a_gradient_per_layer(self):
        u = self.draw(0.1, 0.2, (3, 5)).cumsum(1)
        terms = dict(mu_2=0.7, i_0=0.3, diameter=1e-3, source=5, bottom_value=0, tolerance=1e-12)
        whole = lamina.gradient(0.01, 0.01, u, mu_s=0.4, weights=1, wrt="mu_s", **terms)["mu_s"]
        terms["mu_s"] = np.full(5, 0.4)
        each = lamina.gradient(0.01, 0.01, u, weights=1, wrt="mu_s", **terms)["mu_s"]
        self.assertEqual(each.shape, (5,))
        self.assertAlmostEqual(each.sum() / whole, 1, 9)
        self.assertAlmostEqual(
            lamina.tangent(0.01, 0.01, u, directions={"mu_s": 1}, **terms).sum() / whole, 1, 9)

    def test_refusals_name_their_cause(self):
        for words, terms in [("`kh`", dict(kh=1, dx=1, dy=1)), ("`theta`", dict(wrt="theta")),
                             ("`source`", dict(wrt="source")), ("`mask`", dict(wrt="mask", mask=1)),
                             ("`scheme`", dict(scheme="high-order"))]:
            with self.assertRaisesRegex(lamina.LaminaError, words):
                lamina.gradient(DT, weights=1, **self.terms, **terms)

    @unittest.skipUnless(importlib.util.find_spec("torch"), "PyTorch is not installed")
    def test_torch_passes_gradcheck(self):
        import torch
        from lamina.torch import diffuse

        def currents(h, u, v, kv, stress):
            return diffuse(DT, h, (u, v), 1e-2 * kv, vector=True, surface_flux=(1e-3 * stress, 0),
                           bottom_roughness=0.01, last=torch.tensor([3, 2]))

        def grains(h, u, mu_s):
            return diffuse(0.01, 0.01 * h, u.cumsum(0), mu_s=0.4 * mu_s, mu_2=0.7, i_0=0.3,
                           diameter=1e-3, source=5, bottom_value=0, tolerance=1e-12)

        for function, shapes in (currents, [4, (2, 4), (2, 4), 5, ()]), (grains, [4, 4, ()]):
            inputs = [torch.tensor(self.draw(0.5, 1, each), requires_grad=True) for each in shapes]
            self.assertTrue(torch.autograd.gradcheck(function, inputs, check_forward_ad=True))
