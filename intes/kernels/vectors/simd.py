"""A 16-lane vector type for kernels, with NumPy's operators and a few of its functions.

LLVM's auto-vectoriser gives up on random streams, lane shuffles and rare branches, so the kernels
state their vectors. Only portable LLVM operations appear here: a vector is one register with
AVX-512, two with AVX2, and four with SSE2 or NEON. A scalar operand takes the vector's type.

It is built on `numba.extending` and llvmlite's IR builder, which are numba's way to add a type.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
Vector: TypeAlias = Any  # exists only in compiled code
Emit = Callable[..., Any]

_INDEX = ir.IntType(32)


def padded(count: int) -> int:
    """`count`, rounded up to whole vectors."""
    return -(-count // LANES) * LANES


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Any) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


class _Code:
    """Emits the LLVM instructions for one call."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.values = context, builder, values
        self.types, self.result = signature.args, signature.return_type

    def vector(self, position: int, like: Any = None) -> Any:
        """An argument as a vector: a scalar is cast to the type of `like` and repeated."""
        value, given, like = self.values[position], self.types[position], like or self.result
        if isinstance(given, _VectorType):
            return value
        return self.repeat(self.context.cast(self.builder, value, given, like.dtype))

    def repeat(self, scalar: Any) -> Any:
        empty = ir.VectorType(scalar.type, LANES)(ir.Undefined)
        return self.shuffle(self.builder.insert_element(empty, scalar, _INDEX(0)), [0] * LANES)

    def shuffle(self, vector: Any, lanes: list[int], second: Any = None) -> Any:
        order = ir.VectorType(_INDEX, len(lanes))(lanes)
        return self.builder.shuffle_vector(vector, second or vector, order)

    def address(self, position: int = 0) -> Any:
        """The address in a contiguous array argument at the flat index in the next argument."""
        struct = self.context.make_array(self.types[position])
        array = struct(self.context, self.builder, self.values[position])
        return self.builder.gep(array.data, [self.values[position + 1]])

    def as_vector(self, address: Any) -> Any:
        element = self.context.get_value_type(self.types[0].dtype)
        return self.builder.bitcast(address, ir.VectorType(element, LANES).as_pointer())

    def interleave(self, first: Any, second: Any) -> list[Any]:
        order = [lane // 2 + lane % 2 * LANES for lane in range(2 * LANES)]
        return [self.shuffle(first, lanes, second) for lanes in (order[:LANES], order[LANES:])]

    def call(self, name: str, *vectors: Any) -> Any:
        kind = vectors[0].type
        function = self.builder.module.declare_intrinsic(
            f"llvm.{name}.v{LANES}{kind.element.intrinsic_name}",
            fnty=ir.FunctionType(kind, [kind] * len(vectors)),
        )
        return self.builder.call(function, vectors)


def _members(builder: Any, packed: Any) -> list[Any]:
    return [builder.extract_value(packed, index) for index in range(len(packed.type))]


def _lowering(emit: Emit) -> Emit:
    return lambda context, builder, signature, values: emit(
        _Code(context, builder, signature, values)
    )


def _operation(result: Callable[..., Any]) -> Callable[[Emit], Emit]:
    """Make a function for kernels from its result type and the code that it emits."""

    def define(emit: Emit) -> Emit:
        def typer(context: Any, *arguments: Any) -> Any:
            def unpack(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
                values = _members(builder, packed[0])
                return _lowering(emit)(context, builder, signature.return_type(*arguments), values)

            return result(*arguments)(types.StarArgTuple(arguments)), unpack

        typer.__name__, typer.__doc__ = emit.__name__, emit.__doc__
        return intrinsic(typer)  # type: ignore[no-any-return]

    return define


def _first_vector(*arguments: Any) -> Any:
    return next((given for given in arguments if isinstance(given, _VectorType)), None)


def _by_kind(dtype: Any, real: str, signed: str, unsigned: str) -> str:
    if isinstance(dtype, types.Float):
        return real
    return signed if getattr(dtype, "signed", False) else unsigned


def _define_operator(function: Any, *names: str, comparison: str = "") -> None:
    @type_callable(function)  # type: ignore[untyped-decorator]
    def result_type(context: Any) -> Any:
        def typer(left: Any, right: Any) -> Any:
            if all(isinstance(given, _VectorType) for given in (left, right)) and left != right:
                return None
            vector = _first_vector(left, right)
            return _VectorType(types.boolean) if vector and comparison else vector

        return typer

    def emit(code: _Code) -> Any:
        like = _first_vector(*code.types)
        instruction = getattr(code.builder, _by_kind(like.dtype, *names))
        operands = code.vector(0, like), code.vector(1, like)
        return instruction(comparison, *operands) if comparison else instruction(*operands)

    lower_builtin(function, _VectorType, _VectorType)(_lowering(emit))
    lower_builtin(function, _VectorType, types.Number)(_lowering(emit))
    lower_builtin(function, types.Number, _VectorType)(_lowering(emit))


_define_operator(operator.add, "fadd", "add", "add")
_define_operator(operator.sub, "fsub", "sub", "sub")
_define_operator(operator.mul, "fmul", "mul", "mul")
_define_operator(operator.truediv, "fdiv", "", "")
_define_operator(operator.and_, "", "and_", "and_")
_define_operator(operator.or_, "", "or_", "or_")
_define_operator(operator.xor, "", "xor", "xor")
_define_operator(operator.lshift, "", "shl", "shl")
_define_operator(operator.rshift, "", "ashr", "lshr")
for _function, _sign in ((operator.lt, "<"), (operator.gt, ">"), (operator.eq, "==")):
    _define_operator(_function, "fcmp_ordered", "icmp_signed", "icmp_unsigned", comparison=_sign)


def _llvm_function(name: str) -> Emit:
    def emit(code: _Code) -> Any:
        return code.call(name, *map(code.vector, range(len(code.values))))

    emit.__name__ = name
    return _operation(_first_vector)(emit)


sqrt = _llvm_function("sqrt")
floor = _llvm_function("floor")
rint = _llvm_function("rint")
fma = _llvm_function("fmuladd")  # a·b + c, fused where the processor can
count_bits = _llvm_function("ctpop")
# These call the C library once per lane: exact, and an order of magnitude slower.
library_log = _llvm_function("log")
library_sin = _llvm_function("sin")
library_cos = _llvm_function("cos")


@_operation(lambda array, index: _VectorType(array.dtype))
def load(code: _Code) -> Any:
    """load(array, index): 16 elements of a contiguous array, from a flat index on."""
    return code.builder.load(code.as_vector(code.address()), align=1)


@_operation(lambda array, index, vector: types.none)
def store(code: _Code) -> Any:
    """store(array, index, vector): the reverse of `load`."""
    vector = code.vector(2, _VectorType(code.types[0].dtype))
    code.builder.store(vector, code.as_vector(code.address()), align=1)
    return code.context.get_dummy_value()


@_operation(lambda value, like: _VectorType(like.dtype))
def convert(code: _Code) -> Any:
    """convert(value, like): the same numbers in the type of a dtype, an array or a vector."""
    vector, new = code.vector(0), code.result.dtype
    old = getattr(code.types[0], "dtype", new)
    if isinstance(old, types.Float) != isinstance(new, types.Float):
        name = _by_kind(old, _by_kind(new, "", "fptosi", "fptoui"), "sitofp", "uitofp")
    elif old.bitwidth < new.bitwidth:
        name = _by_kind(old, "fpext", "sext", "zext")
    elif old.bitwidth > new.bitwidth:
        name = _by_kind(old, "fptrunc", "trunc", "trunc")
    else:
        return vector
    return getattr(code.builder, name)(vector, code.context.get_value_type(code.result))


@_operation(lambda vector, like: _VectorType(like.dtype))
def view(code: _Code) -> Any:
    """view(vector, dtype): the same bits as another type."""
    return code.builder.bitcast(code.values[0], code.context.get_value_type(code.result))


@_operation(lambda like: types.boolean)
def is_double(code: _Code) -> Any:
    """is_double(array or vector): a constant, so the branch not taken costs nothing."""
    return ir.IntType(1)(int(code.types[0].dtype == types.float64))


@_operation(lambda mask, *choices: _first_vector(*choices))
def where(code: _Code) -> Any:
    return code.builder.select(code.values[0], code.vector(1), code.vector(2))


@_operation(lambda mask: types.boolean)
def any_lane(code: _Code) -> Any:
    bits = code.builder.bitcast(code.values[0], ir.IntType(LANES))
    return code.builder.icmp_unsigned("!=", bits, bits.type(0))


@_operation(lambda word: word)
def trailing_zeros(code: _Code) -> Any:
    """trailing_zeros(integer): the position of its lowest set bit."""
    return code.builder.cttz(code.values[0], ir.IntType(1)(0))


@_operation(lambda vector: vector.dtype)
def total(code: _Code) -> Any:
    """The sum of the lanes of a real vector, pairwise and in a fixed order."""
    vector = code.values[0]
    for distance in (8, 4, 2, 1):
        partners = code.shuffle(vector, [lane ^ distance for lane in range(LANES)])
        vector = code.builder.fadd(vector, partners)
    return code.builder.extract_element(vector, _INDEX(0))


@_operation(lambda vector: vector)
def hadamard(code: _Code) -> Any:
    """Sylvester's 16×16 Hadamard matrix times a real vector."""
    vector = code.values[0]
    for distance in (1, 2, 4, 8):
        partners = code.shuffle(vector, [lane ^ distance for lane in range(LANES)])
        signs = vector.type([-1.0 if lane & distance else 1.0 for lane in range(LANES)])
        vector = code.call("fmuladd", vector, signs, partners)
    return vector


@_operation(lambda first, second: types.UniTuple(first, 2))
def interleave(code: _Code) -> Any:
    """interleave(a, b): (a0, b0, a1, b1, ...) as two vectors."""
    return code.context.make_tuple(code.builder, code.result, code.interleave(*code.values))


@_operation(lambda *arguments: types.none)
def transpose(code: _Code) -> Any:
    """transpose(source, start, stride, target, start, stride): copy a 16×16 tile, mirrored."""

    def row_address(position: int, row: int) -> Any:
        stride = code.values[position + 2]
        offset = code.builder.mul(stride, stride.type(row))
        return code.as_vector(code.builder.gep(code.address(position), [offset]))

    rows = [code.builder.load(row_address(0, row), align=1) for row in range(LANES)]
    for _ in range(4):  # four perfect shuffles of the 256 elements
        rows = [half for k in range(8) for half in code.interleave(rows[k], rows[k + 8])]
    for row, vector in enumerate(rows):
        code.builder.store(vector, row_address(3, row), align=1)
    return code.context.get_dummy_value()


@_operation(lambda vector, lanes: vector)
def permute(code: _Code) -> Any:
    """permute(vector, lanes): vector[lanes % 16]. LLVM matches this to one shuffle if it can."""
    builder, (vector, lanes) = code.builder, code.values
    lanes = builder.and_(lanes, code.repeat(lanes.type.element(LANES - 1)))
    result = vector.type(ir.Undefined)
    for lane in map(_INDEX, range(LANES)):
        element = builder.extract_element(vector, builder.extract_element(lanes, lane))
        result = builder.insert_element(result, element, lane)
    return result


@_operation(lambda array, start, offsets: _VectorType(array.dtype))
def gather(code: _Code) -> Any:
    """gather(array, start, offsets): array.flat[start + offsets]."""
    builder, start = code.builder, code.address()
    result = code.context.get_value_type(code.result)(ir.Undefined)
    for lane in map(_INDEX, range(LANES)):
        element = builder.load(builder.gep(start, [builder.extract_element(code.values[2], lane)]))
        result = builder.insert_element(result, element, lane)
    return result


@_operation(lambda vector, coefficients: vector)
def polynomial(code: _Code) -> Any:
    """polynomial(x, coefficients): Horner's rule, the constant term first in the tuple."""
    terms = [
        code.repeat(code.context.cast(code.builder, term, code.types[1].dtype, code.result.dtype))
        for term in _members(code.builder, code.values[1])
    ]
    result = terms.pop()
    for term in reversed(terms):
        result = code.call("fmuladd", result, code.values[0], term)
    return result
