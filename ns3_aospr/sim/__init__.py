"""All that touches ns-3, a subject a folder. Importing it loads nothing of ns-3.

Each folder keeps its Python beside its C++. In a scenario's run Python sees only the folder's
`interface.h`, which includes no header of ns-3, so that cppyy reads it in milliseconds.
"""
