"""Stencils at work on u_t + a u_x = 0: weights, implicit systems, inflow, variable speed."""
