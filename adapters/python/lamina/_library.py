"""The part of lamina_column.h that the package calls."""
import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_ssize_t, c_void_p
from pathlib import Path

MAX_RANK = 4
DOUBLE, FLOAT, INT = range(3)

BedLaw = ctypes.CFUNCTYPE(c_int, c_void_p, c_ssize_t, c_ssize_t, c_double, c_double, c_double,
                          POINTER(c_double))


class BedFunction(ctypes.Structure):
    _fields_ = [("law", BedLaw), ("context", c_void_p)]


class Shaped(ctypes.Structure):
    _fields_ = [("role", c_int), ("type", c_int), ("data", c_void_p), ("number", c_double),
                ("rank", c_int), ("extents", c_ssize_t * MAX_RANK),
                ("strides", c_ssize_t * MAX_RANK)]


library = ctypes.CDLL(str(Path(__file__).with_name("liblamina_column.so")))
library.lamina_version.restype = c_char_p
library.lamina_error_message.restype = c_char_p
library.lamina_role_named.argtypes = [c_char_p]
library.lamina_diffuse_shaped.argtypes = [c_double, c_int, c_int, c_int, POINTER(Shaped)]
