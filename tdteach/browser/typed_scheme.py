"""A scheme from a text box. It is read as arithmetic and never executed, since links are shared."""

import ast
import operator
import re
from collections.abc import Callable
from functools import lru_cache

import sympy as sp

from tdlib import symbols
from tdlib.analysis.expressions import exact
from tdlib.analysis.typed import MAX_POWER
from tdlib.steps import Scheme

MOST_CHARACTERS = 4000
_SPELLINGS = {"−": "-", "–": "-", "×": "*", "·": "*", "^": "**", "²": "**2", "³": "**3"}
_SPELLINGS |= {"½": "(1/2)", "ν": "nu", "Δt": "dt", "Δx": "dx", "θ": "theta", "lambda": "λ"}
_SPELLINGS |= {"==": "=", "sp.": "", "\N{NO-BREAK SPACE}": " "}
_LETTERS = {name: getattr(symbols, name) for name in ("j", "n", "a", "dt", "dx", "nu")}
_FUNCTIONS = {"abs": sp.Abs, "max": sp.Max, "min": sp.Min, "sign": sp.sign}
_FUNCTIONS |= {"eq": sp.Eq, "rational": sp.Rational}
_OPERATIONS: dict[type[ast.AST], Callable[..., sp.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}


@lru_cache(maxsize=1)  # the slider asks for it again and again
def scheme_from(text: str) -> Scheme:
    """A line is the equation, one of its stages, or the value of a parameter, as in `mu = 1/2`."""
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"the text has {len(text)} characters; the limit is {MOST_CHARACTERS}")
    equations, values = [], dict[sp.Symbol, sp.Expr]()
    for line in _lines(text):
        left, *right = sides = [_side(side) for side in line.split("=")]
        if len(sides) > 2:
            raise ValueError(f"write one equation on a line, and not {line}")
        if right and left == symbols.nu and right[0] == symbols.a * symbols.dt / symbols.dx:
            continue
        if right and left in _LETTERS.values():
            raise ValueError(f"remove the line {line}: {left} is the lab's to set")
        if right and left.is_Symbol:
            values[left] = right[0]
        else:
            equations.append(sp.Eq(*sides, evaluate=False) if right else left)
    if not equations:
        raise ValueError("type an equation in values such as u[j, n+1] and u[j-1, n]")
    for _ in values:  # one value may be written in terms of another
        equations = [equation.xreplace(values) for equation in equations]
    return Scheme(equations if len(equations) > 1 else equations[0])


def _lines(text: str) -> list[str]:
    """A line goes on while a bracket is open, and after or before the sign of an operation."""
    text = re.sub(r"\\ *\n", " ", text.replace("\N{INCREMENT}", "Δ"))  # a Mac's Option+J
    text = re.sub(r"(?<=\w)(?=[Δν])|(?<=Δ[tx]|.ν)(?=[^\W²³])", " ", text)  # aΔt is no name
    text = re.sub(r"\|([^|\n]+)\|", r"abs(\1)", text)
    for typed, meant in _SPELLINGS.items():
        text = text.replace(typed, meant)
    lines: list[str] = []
    for line in filter(None, (line.partition("#")[0].strip() for line in text.splitlines())):
        last = lines[-1] if lines else ""
        is_open = len(re.findall(r"[(\[]", last)) > len(re.findall(r"[)\]]", last))
        is_new = "[" in line and "[" not in last  # an equation, after the value of a parameter
        has_sign = last.endswith(tuple("+-*/=")) or line[0] in "+-*/=" and not is_new
        if last and (is_open or has_sign) and not ("=" in last and "=" in line):
            lines[-1] += f" {line}"
        else:
            lines.append(line)
    return [line.rstrip(" .,;") for line in lines]


def _side(text: str) -> sp.Expr:
    try:
        return _value(ast.parse(text.strip(), mode="eval").body)
    except (RecursionError, MemoryError):
        raise ValueError("the equation is too long, or nested too deeply") from None
    except SyntaxError:
        advice = "Close each bracket, write a product with *, and a value as u[j-1, n]"
        raise ValueError(f'"{text.strip()}" cannot be read. {advice}') from None


def _value(node: ast.expr) -> sp.Expr:
    match node:
        case ast.Constant(int() | float() as number):
            return exact(number, "a number")
        case ast.Name("u"):
            raise ValueError("u needs its indices, as in u[j, n]. Call the value of a stage w[j]")
        case ast.List([inner]):  # square brackets, as on paper
            return _value(inner)
        case ast.Tuple():
            raise ValueError("a comma stands only between indices: write a half as 0.5 or 1/2")
        case ast.Name(name):
            return _LETTERS.get(name, sp.Symbol(name, real=True))
        case ast.Subscript(ast.Name(name), indices) if "[" not in ast.unparse(indices):
            each = indices.elts if isinstance(indices, ast.Tuple) else [indices]
            return symbols.grid(name)[tuple(map(_value, each))]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATIONS:
            return _OPERATIONS[type(sign)](_value(operand))
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATIONS:
            first, second = _value(left), _value(right)
            if isinstance(sign, ast.Pow) and second.is_Number and abs(second) > MAX_POWER:
                raise ValueError(f"the power in {ast.unparse(node)} is over {MAX_POWER}")
            return _OPERATIONS[type(sign)](first, second)
        case ast.Call(ast.Name(name), given, []) if name.lower() in _FUNCTIONS:
            return _FUNCTIONS[name.lower()](*map(_value, given))
    advice = (
        "Write a product with *, and a value as u[j-1, n]. The functions are abs, sign, max, min"
    )
    raise ValueError(f'"{ast.unparse(node)}" is not understood. {advice}')
