"""The part of lamina_column.h that the package calls."""
import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_ssize_t, c_void_p
from pathlib import Path

MAX_RANK = 4
DOUBLE, FLOAT, INT = range(3)
BAD_ARGUMENT, BAD_DATA = -1, -4
STEP_TOO_LONG = 3
CHOICES = {"scheme": {"monotone": 1, "consistent": 2, "compact": 3, "lumped": 4, "high-order": 5},
           "horizontal": {"level": 1, "along-layer": 2}}

BedLaw = ctypes.CFUNCTYPE(c_int, c_void_p, c_ssize_t, c_ssize_t, c_double, c_double, c_double,
                          POINTER(c_double))


class BedFunction(ctypes.Structure):
    _fields_ = [("law", BedLaw), ("context", c_void_p)]


class Shaped(ctypes.Structure):
    _fields_ = [("role", c_int), ("type", c_int), ("data", c_void_p), ("number", c_double),
                ("rank", c_int), ("extents", c_ssize_t * MAX_RANK),
                ("strides", c_ssize_t * MAX_RANK)]


class LaminaError(Exception):
    """A step failed, and changed nothing. If `status` is positive, a smaller step may succeed.

    If it was too long for horizontal diffusion, `steps` equal steps are short enough.
    """

    __module__ = "lamina"

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message, status)
        self.status = status
        self.steps: int | None = None

    def __str__(self) -> str:
        return str(self.args[0])


library = ctypes.CDLL(str(Path(__file__).with_name("liblamina_column.so")))
library.lamina_version.restype = c_char_p
library.lamina_error_message.restype = c_char_p
library.lamina_role_describe.argtypes = [c_int, *3 * [POINTER(c_char_p)], *2 * [POINTER(c_int)]]
library.lamina_diffuse_shaped.argtypes = [c_double, c_int, c_int, c_int, POINTER(Shaped)]
library.lamina_gradient_shaped.argtypes = library.lamina_tangent_shaped.argtypes = [
    c_double, c_int, c_int, c_int, POINTER(Shaped), c_int, POINTER(Shaped)]
