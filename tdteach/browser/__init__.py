"""What the site's Python runs: exercises, and a typed scheme. It has only numpy and sympy."""
