"""From the equation of a linear scheme to its stability and its accuracy."""
