"""The compiled inner loops of `_kernels.c`, or None if owmr was installed without a C compiler.

Each has a twin in numpy beside its call, which gives the same figures a little more slowly.
"""

from importlib import import_module
from types import ModuleType

compiled: ModuleType | None
try:
    compiled = import_module("owmr._kernels")
except ImportError:
    compiled = None
