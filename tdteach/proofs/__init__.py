"""`derive` and `verify`: the prover, and the typesetting of what it proves."""
