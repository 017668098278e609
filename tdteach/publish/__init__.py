"""The course in other forms: a folder of notebooks, a student edition, a site, slides."""
