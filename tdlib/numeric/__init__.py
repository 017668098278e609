"""Grids, schemes and runs, in numpy. Nothing here draws."""
