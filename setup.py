"""Compiles the inner loops if a C compiler is at hand. owmr installs and runs without them too."""

from setuptools import Extension, setup

setup(ext_modules=[Extension("owmr._kernels", ["src/owmr/_kernels.c"], optional=True)])
