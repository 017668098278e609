from course import python


def test_the_server_does_not_load_the_numerical_packages():
    loaded = python("-c", "import sys, tdteach.server; print(*sys.modules)").stdout.split()
    assert "tdteach.server" in loaded and not {"numpy", "sympy", "matplotlib"} & set(loaded)
