"""Systems of conservation laws. Start with law.py; water.py and gas.py hold one equation each."""
