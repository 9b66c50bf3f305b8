"""Builds the C kernels; everything else about the distribution is in pyproject.toml."""

from setuptools import setup

setup(cffi_modules=["ground/kernels/build.py:builder", "hil/plant/build.py:builder"])
