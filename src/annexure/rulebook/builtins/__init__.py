"""The built-in functions. Each is said once, in `table.py`."""

from annexure.rulebook.builtins.meanings import Builtin as Builtin
from annexure.rulebook.builtins.table import BUILTINS as BUILTINS
