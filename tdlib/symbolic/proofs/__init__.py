"""The prover behind `derive` and `verify`."""
