"""One step: a call for the fields that share a mask, and the new values of masked arrays."""
from typing import Callable, Iterator

import numpy as np

from ._arguments import Arguments
from ._frame import Frame
from ._library import LaminaError
from ._roles import ROLES
from ._terms import Terms
from ._values import Array, masked_cells
from ._water import check_mask, leave_out

Group = tuple[Array | None, list[int]]  # the missing cells, and the fields that share them


class Step:
    def __init__(self, frame: Frame, common: Terms, own: list[Terms], vector: bool,
                 skipna: bool) -> None:
        if vector and len(own) != 2:
            raise ValueError("a vector needs two fields in `q`")
        self._frame, self._common, self._own = frame, common, own
        self._vector, self._skipna = vector, skipna
        self._drafts: list[tuple[Array, Array]] = []

    def run(self, function: Callable[..., int], dt: float) -> None:
        """Calls a function like lamina_diffuse_shaped. After a failure no array has changed."""
        missing = [_missing_cells(terms["q"], self._skipna) for terms in self._own]
        groups = _group(missing, self._vector)
        if len(groups) > 1 and any("buoyancy_derivative" in t for t in (self._common, *self._own)):
            raise ValueError("with `buoyancy_derivative`, all fields must have the same mask")
        lacks_pairs = self._vector and not _same(*missing)
        for shared, numbers in groups:
            try:
                arguments = self._arguments(shared, numbers, lacks_pairs, len(groups) > 1)
                arguments.call(function, dt, self._frame.axis)
            except LaminaError as error:
                if len(groups) > 1:
                    error.args = (f"in the fields {numbers}: {error}", error.status)
                raise
        self._finish(missing)

    def calls(self) -> Iterator[tuple[list[int], Arguments]]:
        """For a function that writes none of them: the fields of each call, and its arguments."""
        missing = [_missing_cells(terms["q"], self._skipna) for terms in self._own]
        lacks_pairs = self._vector and not _same(*missing)
        for shared, numbers in _group(missing, self._vector):
            yield numbers, self._arguments(shared, numbers, lacks_pairs, False)

    def _arguments(self, missing: Array | None, numbers: list[int], lacks_pairs: bool,
                   may_be_undone: bool) -> Arguments:
        common, is_left_out = self._common, False
        if missing is not None:
            common, is_left_out = leave_out(self._frame, missing, common)
        check_mask(self._frame, common)
        reads_masked = lacks_pairs or not is_left_out
        arguments = Arguments()
        for terms in common, *(self._own[number] for number in numbers):
            is_second = self._vector and terms is self._own[1]
            for name, value in terms.items():
                if ROLES[name].written:
                    value = self._memory(name, value, terms, reads_masked, may_be_undone)
                arguments.add("v" if is_second and name == "q" else name, value)
        return arguments

    def _memory(self, name: str, array: Array, terms: Terms, reads_masked: bool,
                may_be_undone: bool) -> Array:
        """What the library gets: the array's own memory, or a draft with NaN where it is masked."""
        is_written = name != "q" or "result" not in terms
        masked = masked_cells(array) if name != "q" or reads_masked else None
        if masked is None and not (is_written and may_be_undone):
            return np.asarray(array)
        draft = np.array(array)
        if masked is not None:
            draft[masked] = np.nan
        if is_written:
            self._drafts.append((array if name != "q" else np.asarray(array), draft))
        return draft

    def _finish(self, missing: list[Array | None]) -> None:
        """No new value is NaN. Assigning to a masked array unmasks what has been written."""
        for array, draft in self._drafts:
            has_value = ~np.isnan(draft)
            array[has_value] = draft[has_value]
        for cells, terms in zip(missing, self._own):
            result = terms.get("result")
            if cells is not None and isinstance(result, np.ma.MaskedArray):
                result[cells] = np.ma.masked


def _missing_cells(field: Array, skipna: bool) -> Array | None:
    masked = masked_cells(field)
    if not skipna:
        return masked
    missing: Array = np.isnan(np.asarray(field)) | (False if masked is None else masked)
    return missing if missing.any() else None


def _same(one: Array | None, other: Array | None) -> bool:
    return one is other or (one is not None and other is not None and np.array_equal(one, other))


def _group(missing: list[Array | None], vector: bool) -> list[Group]:
    """A vector stays whole, and lacks the cells that both components lack."""
    if vector:
        u, v = missing
        return [(None if u is None or v is None or u.shape != v.shape else u & v, [0, 1])]
    groups: list[Group] = []
    for number, cells in enumerate(missing):
        for shared, numbers in groups:
            if _same(cells, shared):
                numbers.append(number)
                break
        else:
            groups.append((cells, [number]))
    return groups
