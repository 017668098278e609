"""The machinery of teaching with tdlib: `proofs`, `checks`, `labs`, `publish` and `server`.

Use it through tdlib, as in `td.lab`. This file imports nothing, since the Jupyter server loads it.
"""
