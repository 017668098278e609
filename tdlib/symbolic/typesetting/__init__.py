"""Formulas, chains and tables, set as on a blackboard."""
