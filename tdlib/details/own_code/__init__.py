"""A student's functions as schemes: their arguments, their results, and warnings about them."""
