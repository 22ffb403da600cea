"""Elementwise work on a large grid, in blocks that stay in the processor's cache."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from towtank_core.numerics.arrays import Array, Value

_BLOCK = 8192  # elements
_SHORT_AXES = 3  # wake scaling, propeller scaling and speed


def blockwise(
    function: Callable[..., Sequence[Array]], result_count: int, *values: Value
) -> list[Array]:
    """Apply an elementwise `function` to the broadcast `values`, a block at a time.

    The first value always arrives as an array; others that hold one number arrive as that number.
    """
    operands = [np.asarray(value, dtype=np.float64) for value in values]
    shape = np.broadcast_shapes(*(operand.shape for operand in operands))
    # A grid's last axes are short and its inputs are broadcast along them. Taken first, they leave
    # long runs to copy.
    axes = np.roll(np.arange(len(shape)), _SHORT_AXES)
    operands = [np.array(operand, ndmin=len(shape), copy=None) for operand in operands]
    operands = [operand.transpose(axes) for operand in operands]
    results = [np.empty([shape[axis] for axis in axes]) for _ in range(result_count)]

    array_places = [0] + [place for place in range(1, len(operands)) if operands[place].size > 1]
    arguments: list[Any] = [operand.flat[0] for operand in operands]
    access: list[Any] = [["writeonly"]] * result_count + [["readonly"]] * len(array_places)
    blocks = np.nditer(
        [*results, *(operands[place] for place in array_places)],
        ["external_loop", "buffered"],
        access,
        order="C",
        buffersize=_BLOCK,
    )
    with blocks, np.errstate(all="ignore"):
        for block in blocks:
            for place, operand in zip(array_places, block[result_count:], strict=True):
                arguments[place] = operand
            for target, result in zip(block[:result_count], function(*arguments), strict=True):
                target[...] = result
    return [result.transpose(np.argsort(axes)) for result in results]
