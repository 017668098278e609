"""The search for a counter-example. It works in numbers, and shares no code with the prover."""
