from typing import Any, TypeAlias

Quantity: TypeAlias = Any
"""A float, an array or a Pyomo expression: whatever has arithmetic."""
