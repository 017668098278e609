"""The course in other forms: a folder of notebooks, a student edition, a static site."""
