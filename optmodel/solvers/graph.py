"""From Pyomo expressions to a CasADi graph, which can be differentiated exactly.

Variables and mutable parameters both become symbols, so that a graph outlives any change to their values.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import casadi
import numpy as np
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as nodes
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from optmodel.errors import InputError
from optmodel.solvers.outcome import Vector


@dataclass(frozen=True, eq=False)
class Term:
    """An expression in the graph."""

    symbol: Any
    leaves: frozenset[int]
    """Where its variables and parameters stand in `Graph.leaves`."""


class Graph:
    """Translates expressions over one list of leaves, which only ever grows."""

    def __init__(self) -> None:
        self.leaves: list[Any] = []
        """The variables and mutable parameters met so far. A point has a value for each."""
        self._symbols: list[Any] = []
        self._terms: dict[int, Term] = {}
        self._named: list[tuple[Any, Any]] = []
        self._met: set[int] = set()

    def translate(self, expression: Any, owner: Any) -> Term:
        """`owner` is the constraint or objective that a message should name."""
        try:
            return self._walk(expression)
        except _Unsupported as error:
            raise InputError(
                f"{owner.name} uses {error}, which cannot be differentiated for Ipopt. "
                "Restate it with arithmetic, powers, Pyomo's functions and Expr_if."
            ) from None

    def drop_if_redefined(self) -> bool:
        """Whether a named Expression has got a new value, which puts all earlier terms out of date."""
        if all(named.expr is expression for named, expression in self._named):
            return False
        for named, _ in self._named:
            del self._terms[id(named)]
        self._named.clear()
        return True

    def symbols(self, leaves: Sequence[int]) -> Any:
        return _column([self._symbols[leaf] for leaf in leaves])

    def evaluator(self, terms: Sequence[Term]) -> Callable[[Vector], Vector]:
        """A function from a point to the value of each term, which is NaN where it is undefined."""
        count = len(self.leaves)
        function = ArrayFunction([self.symbols(range(count))], stacked(terms))
        return lambda point: function(point[:count])

    def is_smooth(self, term: Term, free: Sequence[int], point: Vector) -> bool:
        """Whether the term and its first two derivatives by the `free` leaves are finite at the point."""
        leaves = sorted(term.leaves)
        curvature, slope = casadi.hessian(term.symbol, self.symbols(sorted(term.leaves.intersection(free))))
        parts = casadi.vertcat(term.symbol, slope, casadi.vec(curvature))
        return bool(np.isfinite(ArrayFunction([self.symbols(leaves)], parts)(point[leaves])).all())

    def _walk(self, expression: Any) -> Term:
        outer, self._met = self._met, set()
        visitor = nodes.StreamBasedExpressionVisitor(
            initializeWalker=self._enter, beforeChild=lambda _, child, __: self._enter(child), exitNode=_combine
        )
        term = Term(visitor.walk_expression(expression), frozenset(self._met))
        self._met = outer
        return term

    def _enter(self, node: Any) -> tuple[bool, Any]:
        """Whether to descend into a node, and if not, what stands for it."""
        if type(node) in native_numeric_types or isinstance(node, bool):
            return False, casadi.SX(float(node))
        if id(node) in self._terms:
            term = self._terms[id(node)]
        elif not hasattr(node, "is_expression_type"):
            raise _Unsupported(f"the value {node!r}")
        elif node.is_named_expression_type():
            if node.expr is None:
                raise _Unsupported(f"the empty expression {node.name}")
            term = self._terms[id(node)] = self._walk(node.expr)
            self._named.append((node, node.expr))
        elif node.is_expression_type():
            if _operation(node) is None:
                raise _Unsupported(f"{node.getname()} ({type(node).__name__})")
            return True, None
        elif not node.is_numeric_type():
            raise _Unsupported(f"the logical value {node.name}")
        elif node.is_variable_type() or (node.is_parameter_type() and not node.is_constant()):
            term = self._terms[id(node)] = self._new_leaf(node)
        else:  # A constant, or a unit of measure.
            return False, casadi.SX(float(node()))
        self._met |= term.leaves
        return False, term.symbol

    def _new_leaf(self, node: Any) -> Term:
        place = len(self.leaves)
        self.leaves.append(node)
        self._symbols.append(casadi.SX.sym(f"leaf_{place}"))
        return Term(self._symbols[place], frozenset({place}))


class ArrayFunction:
    """The non-zeros of an expression, as a function of arrays. Buffers spare each call CasADi's conversions."""

    def __init__(self, inputs: Sequence[Any], output: Any) -> None:
        self._function = casadi.Function("compiled", list(inputs), [output])
        self._buffer: Any  # CasADi's stubs ask for a size that the binding works out.
        self._buffer, self._run = self._function.buffer()
        self._inputs = [np.zeros(symbols.nnz()) for symbols in inputs]
        self._output = np.zeros(output.nnz())
        for place, array in enumerate(self._inputs):
            self._buffer.set_arg(place, array.data)
        self._buffer.set_res(0, self._output.data)

    def __call__(self, *arguments: Vector | float) -> Vector:
        for array, argument in zip(self._inputs, arguments, strict=True):
            array[:] = argument
        self._run()
        return self._output.copy()


def stacked(terms: Sequence[Term]) -> Any:
    return _column([term.symbol for term in terms])


def _column(symbols: list[Any]) -> Any:
    return casadi.densify(casadi.vcat(symbols)) if symbols else casadi.SX(0, 1)


class _Unsupported(Exception):
    """Its text is what was met, to follow the word "uses"."""


_FUNCTIONS = {
    name: getattr(casadi, name)
    for name in (
        *("exp", "log", "log10", "sqrt", "ceil", "floor"),
        *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
    )
} | {"abs": partial(casadi.SX.unary, casadi.OP_FABS)}


def _folding(code: int) -> Callable[..., Any]:
    """CasADi's overloaded operators take ten times as long, most of it to find out the types."""
    return lambda *operands: reduce(partial(casadi.SX.binary, code), operands)


# Pyomo's linear, monomial and parameter-only nodes are subclasses of these.
_OPERATIONS: dict[type, Callable[..., Any]] = {
    nodes.SumExpression: lambda *terms: _folding(casadi.OP_ADD)(*terms) if terms else casadi.SX(0.0),
    nodes.ProductExpression: _folding(casadi.OP_MUL),
    nodes.DivisionExpression: _folding(casadi.OP_DIV),
    nodes.PowExpression: _folding(casadi.OP_POW),
    nodes.NegationExpression: partial(casadi.SX.unary, casadi.OP_NEG),
    nodes.EqualityExpression: operator.eq,
    nodes.Expr_ifExpression: casadi.if_else,
    MaxExpression: _folding(casadi.OP_FMAX),
    MinExpression: _folding(casadi.OP_FMIN),
}


def _operation(node: Any) -> Callable[..., Any] | None:
    for kind in type(node).__mro__:
        if kind in _OPERATIONS:
            return _OPERATIONS[kind]
    if isinstance(node, nodes.UnaryFunctionExpression):
        return _FUNCTIONS.get(node.getname())
    if isinstance(node, nodes.InequalityExpression):
        return _below(node.strict)
    if isinstance(node, nodes.RangedExpression):
        first, second = map(_below, node.strict)
        return lambda low, middle, high: casadi.logic_and(first(low, middle), second(middle, high))
    return None


def _below(strict: bool) -> Callable[[Any, Any], Any]:
    return operator.lt if strict else operator.le


def _combine(node: Any, arguments: list[Any]) -> Any:
    operation = _operation(node)
    assert operation is not None
    return operation(*arguments)
