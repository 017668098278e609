"""Exact solutions, with which a run is compared."""
