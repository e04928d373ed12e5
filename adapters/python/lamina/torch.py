"""The step as a function that PyTorch can differentiate, once, in either direction."""
import importlib
from typing import Any

import numpy as np

import lamina

torch: Any = importlib.import_module("torch")  # optional, so type checkers must not look for it

Place = tuple[str, int | None]  # a keyword, and the place in its tuple


def _array(tensor: Any) -> Any:
    return tensor.detach().cpu().numpy()


def _with(terms: dict[str, Any], places: list[Place], tensors: Any) -> dict[str, Any]:
    """The terms with these tensors' values in their places."""
    made = dict(terms)
    for (name, at), tensor in zip(places, tensors):
        array = None if tensor is None else _array(tensor)
        made[name] = array if at is None else (*made[name][:at], array, *made[name][at + 1:])
    return made


class _Step(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(ctx: Any, terms: dict[str, Any], places: list[Place], *tensors: Any) -> Any:
        ctx.terms, ctx.places = terms, places
        ctx.save_for_backward(*tensors)
        ctx.save_for_forward(*tensors)
        ctx.device = tensors[0].device if tensors else "cpu"
        given = _with(terms, places, tensors)
        ctx.types = [field.dtype for field in given["q"]]
        results = tuple(np.zeros_like(field) for field in given["q"])
        lamina.diffuse(**given, result=results)
        return tuple(torch.from_numpy(result).to(ctx.device) for result in results)

    @staticmethod
    @torch.autograd.function.once_differentiable  # type: ignore[misc]
    def backward(ctx: Any, *weights: Any) -> Any:
        tensors, wanted = ctx.saved_tensors, ctx.needs_input_grad[2:]
        found = lamina.gradient(
            **_with(ctx.terms, ctx.places, tensors), weights=tuple(map(_array, weights)),
            wrt={name for (name, _), is_wanted in zip(ctx.places, wanted) if is_wanted})
        return None, None, *(
            torch.from_numpy(found[name] if at is None else found[name][at]).to(tensor)
            if is_wanted else None
            for (name, at), tensor, is_wanted in zip(ctx.places, tensors, wanted))

    @staticmethod
    def jvp(ctx: Any, *directions: Any) -> Any:
        moving = [(place, direction) for place, direction in zip(ctx.places, directions[2:])
                  if direction is not None and direction.any()]
        still = {name: (None,) * len(ctx.terms[name]) for (name, at), _ in moving if at is not None}
        found = lamina.tangent(
            **_with(ctx.terms, ctx.places, ctx.saved_tensors),
            directions=_with(still, [pair[0] for pair in moving], [pair[1] for pair in moving]))
        return tuple(torch.from_numpy(each.astype(kind)).to(ctx.device)
                     for each, kind in zip(found, ctx.types))


def diffuse(dt: Any, thickness: Any, q: Any, kv: Any = None, **terms: Any) -> Any:
    """Returns the new values of `q`, as a tensor or a tuple of them. Nothing changes in place.

    It takes what lamina.diffuse does, and any array may be a tensor. The work is done on the CPU.
    Land and inactive layers get zero.
    """
    fields = q if isinstance(q, tuple) else (q,)
    terms = {"dt": dt, "thickness": thickness, "q": fields, "kv": kv, **terms}
    places: list[Place] = []
    tensors = []
    for name, value in terms.items():
        for at, entry in enumerate(value) if isinstance(value, tuple) else [(None, value)]:
            if isinstance(entry, torch.Tensor):
                places.append((name, at))
                tensors.append(entry)
    results = _Step.apply(_with(terms, places, [None] * len(places)), places, *tensors)
    return results if isinstance(q, tuple) else results[0]
