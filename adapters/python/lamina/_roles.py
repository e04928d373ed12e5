"""The library's table of roles, from which all keywords come."""
import difflib
from ctypes import c_char_p, c_int
from typing import Iterator, NamedTuple

from ._library import library

SWITCH, NUMBER, BED_LAW, PER_COLUMN, PER_LAYER, PER_UNKNOWN, PER_INTERFACE = range(1, 8)


class Role(NamedTuple):
    number: int
    name: str
    unit: str
    meaning: str
    kind: int
    written: bool

    @property
    def takes_arrays(self) -> bool:
        return self.kind >= PER_COLUMN

    @property
    def may_have_layers(self) -> bool:
        """Or be a map: its shape tells."""
        return self.meaning.endswith(("may be a map", "may be per layer"))

    @property
    def needs_layers(self) -> bool:
        return self.kind in (PER_LAYER, PER_UNKNOWN, PER_INTERFACE) and not self.may_have_layers


def _read_table() -> Iterator[Role]:
    number = 0
    while number := library.lamina_role_after(number):
        texts, kind, written = (c_char_p(), c_char_p(), c_char_p()), c_int(), c_int()
        library.lamina_role_describe(number, *texts, kind, written)
        name, unit, meaning = ((text.value or b"").decode() for text in texts)
        yield Role(number, name, unit, meaning, kind.value, bool(written.value))


ROLES = {role.name: role for role in _read_table()}


def role_named(name: str) -> Role:
    if name == "v":
        raise TypeError("pass a vector as q=(u, v), with vector=True")
    if name not in ROLES:
        guesses = " or ".join(f"`{guess}`" for guess in _guesses(name.lower()))
        raise TypeError(f"there is no argument `{name}`"
                        + (f"; did you mean {guesses}?" if guesses else ""))
    return ROLES[name]


def _guesses(word: str) -> list[str]:
    """By meaning, as `kv` for "diffusivity", or else by spelling."""
    meant = [role.name for role in ROLES.values() if role.meaning.lower() == f"the {word}"]
    return meant or difflib.get_close_matches(word, [*ROLES, "axis", "dim", "vector", "skipna"], 2)
