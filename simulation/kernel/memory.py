"""Vectors to and from arrays of two dimensions. Nothing here checks an index."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .lanes import _LLVM, FLOATS, WIDTH, WORDS, Vector


def _item(context: Any, builder: Any, kind: Any, array: Any, row: Any, column: Any) -> Any:
    """The address of an item. Every array here is in C's order."""
    places = context.data_model_manager[kind].get_field_position
    columns = builder.extract_value(array, [places("shape"), 1])
    offset = builder.add(builder.mul(row, columns), column)
    return builder.gep(builder.extract_value(array, places("data")), [offset], inbounds=True)


def _address(context: Any, builder: Any, kind: Any, *place: Any) -> Any:
    pointer = _item(context, builder, kind, *place)
    return builder.bitcast(pointer, _LLVM[Vector(kind.dtype)].as_pointer())


@intrinsic
def load(_typing: Any, array: Any, row: Any, column: Any) -> Any:
    """Read `array[row, column : column + WIDTH]`."""

    def lower(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4)

    return Vector(array.dtype)(array, types.intp, types.intp), lower


@intrinsic
def store(_typing: Any, array: Any, row: Any, column: Any, value: Any) -> Any:
    """Write `array[row, column : column + WIDTH]`."""

    def lower(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[3], _address(context, builder, array, *args[:3]), align=4)

    return types.none(array, types.intp, types.intp, Vector(array.dtype)), lower


@intrinsic
def load_rows(_typing: Any, array: Any, rows: Any, column: Any) -> Any:
    """Read one vector from each of a tuple of rows."""
    result = types.Tuple([Vector(array.dtype)] * len(rows))

    def lower(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        values = [
            builder.load(_address(context, builder, array, args[0], row, args[2]), align=4)
            for row in cgutils.unpack_tuple(builder, args[1], len(rows))
        ]
        return context.make_tuple(builder, result, values)

    return result(array, rows, types.intp), lower


@intrinsic
def store_rows(_typing: Any, array: Any, rows: Any, column: Any, values: Any) -> Any:
    """Write one vector to each of a tuple of rows."""

    def lower(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        indices, vectors = (cgutils.unpack_tuple(builder, args[i], len(rows)) for i in (1, 3))
        for row, vector in zip(indices, vectors, strict=True):
            builder.store(vector, _address(context, builder, array, args[0], row, args[2]), align=4)

    return types.none(
        array, rows, types.intp, types.Tuple([Vector(array.dtype)] * len(rows))
    ), lower


@intrinsic
def copy_column(_typing: Any, rows: Any, source: Any, start: Any, target: Any, end: Any) -> Any:
    """`target[rows, end] = source[rows, start]`, for one particle."""

    def lower(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        for row in cgutils.unpack_tuple(builder, args[0], len(rows)):
            value = builder.load(_item(context, builder, source, args[1], row, args[2]))
            builder.store(value, _item(context, builder, target, args[3], row, args[4]))

    return types.none(rows, source, types.intp, target, types.intp), lower


@intrinsic
def look_up(_typing: Any, table: Any, rows: Any) -> Any:
    """Both columns of a table of floats, at a row for each lane. The rows must exist."""
    result = types.UniTuple(FLOATS, 2)

    def lower(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        # Plain loads of pairs: a processor's gather instruction is often slower.
        word, pair = ir.IntType(32), ir.IntType(64)
        data = context.make_array(table)(context, builder, args[0]).data
        data = builder.bitcast(data, pair.as_pointer())
        pairs = ir.Constant(ir.VectorType(pair, WIDTH), ir.Undefined)
        for lane in map(word, range(WIDTH)):
            row = builder.zext(builder.extract_element(args[1], lane), pair)
            entry = builder.load(builder.gep(data, [row]), align=4)
            pairs = builder.insert_element(pairs, entry, lane)
        both = builder.bitcast(pairs, ir.VectorType(ir.FloatType(), 2 * WIDTH))
        picks = (ir.Constant(_LLVM[WORDS], list(range(at, 2 * WIDTH, 2))) for at in (0, 1))
        columns = [builder.shuffle_vector(both, both, pick) for pick in picks]
        return context.make_tuple(builder, result, columns)

    return result(table, rows), lower


@intrinsic
def take_bits(_typing: Any, flags: Any, index: Any) -> Any:
    """Read and clear 64 bits of a flat array, whatever the size of its items."""

    def lower(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        word = ir.IntType(64)
        data = context.make_array(flags)(context, builder, args[0]).data
        address = builder.gep(builder.bitcast(data, word.as_pointer()), [args[1]])
        bits = builder.load(address)
        builder.store(word(0), address)
        return bits

    return types.int64(flags, types.intp), lower


@intrinsic
def rows_from(_typing: Any, array: Any, row: Any, columns: Any) -> Any:
    """`array[row:]`, but for its length. That `columns` is known makes its addresses cheaper."""

    def lower(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        places = context.data_model_manager[array].get_field_position
        known = builder.insert_value(args[0], args[2], [places("shape"), 1])
        start = _item(context, builder, array, known, args[1], args[1].type(0))
        return builder.insert_value(known, start, places("data"))

    return array(array, types.intp, types.intp), lower


class _Bundle(types.NamedTuple):
    """A named tuple that a call passes as one value, and not taken apart into dozens."""

    _code: int  # numba numbers every type

    def __init__(self, plain: Any) -> None:
        super().__init__(plain.types, plain.instance_class)
        self.name = f"Bundle({self.name})"

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return "Bundle", (self._code,)


@register_model(_Bundle)
class _BundleModel(models.TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, _builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


@intrinsic
def bundled(_typing: Any, plain: Any) -> Any:
    """The same named tuple, in a form with which calls compile faster."""
    return _Bundle(plain)(plain), lambda _context, _builder, _signature, args: args[0]
