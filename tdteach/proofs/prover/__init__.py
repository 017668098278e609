"""Proofs by algebra. True means proved, and False only that no proof was found."""
