"""help(), the stub for editors and suggestions, against the roles in the C header."""
import ast
import inspect
import pydoc
import re
import unittest
from pathlib import Path

import numpy as np

import lamina

HEADER = (Path(__file__).parents[2] / "include/lamina_column.h").read_text()
RENAMED = {"field": "q", "diffusivity": "kv"}
ROLES = re.findall(r"lamina_arg_(\w+)\s+=\s+\d", HEADER.lower())
NAMES = {RENAMED.get(role, role) for role in ROLES} - {"second_component"}


class Help(unittest.TestCase):
    def check(self, keywords, text):
        self.assertEqual(set(keywords) - {"dt", "axis", "dim", "vector", "skipna"}, NAMES)
        self.assertEqual(set(re.findall(r"^ *(\w+) : ", text, re.MULTILINE)), NAMES)
        self.assertIn("kv : per interface, in m2/s", text)
        self.assertIn("surface_flux : per column, in [q] m/s", text)

    def test_help_shows_every_term(self):
        self.check(inspect.signature(lamina.diffuse).parameters, pydoc.render_doc(lamina.diffuse))

    def test_so_does_the_stub(self):
        stub = ast.parse(Path(lamina.__file__).with_suffix(".pyi").read_text())
        function, = (each for each in stub.body if getattr(each, "name", "") == "diffuse")
        self.check([each.arg for each in function.args.args + function.args.kwonlyargs],
                   ast.get_docstring(function))

    def test_a_misspelt_term_gets_a_suggestion(self):
        for wrong, right in [("surfce_flux", "surface_flux"), ("Kv", "kv"), ("diffusivity", "kv"),
                             ("dims", "dim"), ("bottomdrag", "bottom_drag")]:
            with self.assertRaisesRegex(TypeError, f"did you mean `{right}`"):
                lamina.diffuse(1, 1, np.ones(2), **{wrong: 1})
