"""What the evening's reading can do without: checks of input, exact solutions, notes, shortcuts.

The files above import these. These name the classes above only in their annotations.
"""
