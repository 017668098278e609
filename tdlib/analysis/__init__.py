"""What sympy derives from a stencil or a flux, and how it is typeset."""
