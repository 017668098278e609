"""Exact mathematics, in sympy alone."""
