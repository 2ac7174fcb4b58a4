"""Turns a CellML or Myokit file into a cell for the kernels: docs/method/importer.md.

The program carries a copy of this folder and runs it alone, so its imports are all relative.
"""
