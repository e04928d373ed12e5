"""Writes __init__.pyi, from which editors and type checkers learn every term.

Usage: stub.py FOLDER, which holds the package and its library. Each build runs this, so the stub
always has the library's own table of roles.
"""
import ast
import importlib
import sys
import textwrap
import types
from pathlib import Path
from typing import Any


def _spell_out(function: ast.FunctionDef, helps: Any) -> None:
    """Does to the source what `takes_terms` does to the function."""
    arguments = function.args
    own = [argument.arg for argument in arguments.args + arguments.kwonlyargs]
    for role in helps.keywords(besides=own):
        arguments.kwonlyargs.append(ast.arg(role.name, ast.Name("Term")))
        arguments.kw_defaults.append(ast.Constant(None))
    arguments.kwarg = None
    docstring = textwrap.indent(helps.with_table(ast.get_docstring(function)), "    ").lstrip()
    function.body = [ast.Expr(ast.Constant(f"{docstring}    "))]
    function.decorator_list = []


def write_stub(folder: Path) -> None:
    package = types.ModuleType("lamina")  # without its __init__.py, which needs NumPy
    package.__path__ = [str(folder)]
    sys.modules["lamina"] = package
    helps = importlib.import_module("lamina._help")
    module = ast.parse((folder / "__init__.py").read_text(encoding="utf-8"))
    for statement in module.body:
        if isinstance(statement, ast.AnnAssign):
            statement.value = None
        elif isinstance(statement, ast.FunctionDef) and statement.args.kwarg:
            _spell_out(statement, helps)
    (folder / "__init__.pyi").write_text(f"{ast.unparse(module)}\n", encoding="utf-8")


if __name__ == "__main__":
    write_stub(Path(sys.argv[1]))
