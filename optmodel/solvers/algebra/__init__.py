"""Linear models stated for all steps at a time. One statement gives both the matrix and the Pyomo model.

For example:

    heat, on = block.variable("heat", upper=available_mw), block.binary("on")
    block.constraint("maximum_load", heat <= available_mw * on)
"""

from optmodel.solvers.algebra.block import Block
from optmodel.solvers.algebra.expression import Expression, Relation, constant, total
from optmodel.solvers.algebra.model import Model
from optmodel.solvers.algebra.parts import Constraint, Variable

__all__ = ["Block", "Constraint", "Expression", "Model", "Relation", "Variable", "constant", "total"]
