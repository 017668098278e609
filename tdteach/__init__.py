"""The machinery of teaching with tdlib: `proofs`, `checks`, `labs`, `publish` and `server`.

Use it through tdlib, as in `td.lab`. This file imports nothing, since the Jupyter server loads it.
"""

# While this variable is set, labs and proofs add to their outputs what a page is made from.
EXPORT_VARIABLE = "TDLIB_EXPORT"
