"""The checks of exercises, and their feedback."""
