"""Whole records, and short arrays in them, in an instruction or two. Numba goes item by item."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from lochughes._jit.decorators import intrinsic


@intrinsic
def copy_record(typing: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cgutils.raw_memmove(builder, values[1], values[0], cgutils.intp_t(1), source.size)
        return context.get_dummy_value()

    return types.none(source, target), generate


@intrinsic
def are_identical(typing: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(one.nitems * one.dtype.bitwidth)
        pointers = (_pointer(context, builder, one, value, bits) for value in values)
        return builder.icmp_unsigned("==", *(builder.load(each, align=1) for each in pointers))

    return types.boolean(one, other), generate


@intrinsic
def move_towards(typing: Any, array: Any, goal: Any, share: Any) -> Any:
    """array += share * (goal - array), in float32."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), array.nitems)
        pointers = [_pointer(context, builder, array, value, vector) for value in values[:2]]
        old, new = (builder.load(each, align=4) for each in pointers)
        shares = ir.Constant(vector, None)
        for index in range(array.nitems):
            shares = builder.insert_element(shares, values[2], cgutils.int32_t(index))
        step = builder.fmul(shares, builder.fsub(new, old))
        builder.store(builder.fadd(old, step), pointers[0], align=4)
        return context.get_dummy_value()

    return types.none(array, goal, types.float32), generate


def _pointer(context: Any, builder: Any, array: Any, value: Any, to: Any) -> Any:
    return builder.bitcast(context.make_array(array)(context, builder, value).data, to.as_pointer())
