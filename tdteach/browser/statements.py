"""The statements of a notebook's cells, with the names that each reads and changes."""

import ast
import linecache
import re
import symtable
from collections.abc import Iterator
from dataclasses import dataclass

ANY = "*"  # what `from module import *` binds
RANDOM = "random numbers"  # a name for the state that `seed` sets, and each draw changes
CHECK = r"\.check\(|\bcheck_(formula|function|solution|step)\("
_DRAW = r"\brandom(\.(?!default_rng|Generator|RandomState|Random)| import )|\bseed\("
_DEFINITIONS = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
_SCOPES = _DEFINITIONS | ast.Lambda | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


@dataclass(eq=False)
class Statement:
    """It `binds` a name to a new value, and `changes` those whose value it plainly alters as well.

    What it alters through an alias or a function is not seen: rehearsal.py guards against that.
    """

    tree: ast.stmt
    file: str  # that of its cell
    reads: set[str]
    binds: set[str]
    changes: set[str]

    @property
    def is_an_import(self) -> bool:
        return isinstance(self.tree, ast.Import | ast.ImportFrom)

    @property
    def is_a_check(self) -> bool:
        """A call of one of ours, such as td.check_formula."""
        return isinstance(self.tree, ast.Expr) and _is_a_check(self.tree.value)

    @property
    def defines_code(self) -> bool:
        """Such code reads its names when it is called, which may be much later."""
        return any(isinstance(node, _DEFINITIONS | ast.Lambda) for node in ast.walk(self.tree))

    @property
    def packages(self) -> list[str]:
        """Those that it imports, inside its functions too."""
        nodes = list(ast.walk(self.tree))
        names = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
        names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module]
        return [name.partition(".")[0] for name in names]

    @property
    def call(self) -> list[str]:
        """The function and its arguments, if the statement is a call."""
        if isinstance(self.tree, ast.Expr) and isinstance(call := self.tree.value, ast.Call):
            return [ast.unparse(part) for part in (call.func, *call.args, *call.keywords)]
        return []

    def run(self, names: dict[str, object]) -> object:
        """Returns its value, if it is an expression."""
        if isinstance(self.tree, ast.Expr):
            return eval(compile(ast.Expression(self.tree.value), self.file, "eval"), names)
        exec(compile(ast.Module([self.tree], []), self.file, "exec"), names)
        return None


class Reader:
    """Reads cells in order. It remembers their imports, since `np.sum(v)` does not change `np`."""

    def __init__(self) -> None:
        self._imported: set[str] = set()

    def cell(self, source: str, file: str) -> list[Statement]:
        """As in a notebook, an error or a check can then quote the lines of this cell."""
        try:
            ast.parse(source)
        except SyntaxError:
            source = _without_magics(source)
        compile(source, file, "exec")  # the errors that parsing alone would miss
        linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
        trees = (part for tree in ast.parse(source).body for part in _one_by_one(tree))
        return [self._statement(tree, file) for tree in trees]

    def _statement(self, tree: ast.stmt, file: str) -> Statement:
        source = ast.unparse(tree)
        reads = set(_globals_of(symtable.symtable(source, file, "exec")))
        nodes = list(_in_this_scope(tree))
        binds = {name for node in nodes for name in _bound(node)}
        imports = {name for node in nodes if isinstance(node, ast.alias) for name in _bound(node)}
        self._imported = self._imported - binds | imports
        altered = {name for node in nodes if (name := _altered(node))}
        if re.search(_DRAW, source):
            reads, altered = reads | {RANDOM}, altered | {RANDOM}
        return Statement(tree, file, reads, binds, binds | altered - self._imported)


def free_names(cell: list[Statement]) -> set[str]:
    """Those that a cell takes from the cells above it."""
    free, late, bound = set[str](), set[str](), set[str]()
    for statement in cell:
        is_late = isinstance(statement.tree, ast.FunctionDef)
        (late if is_late else free).update(statement.reads - bound)
        bound |= statement.binds
    return free | late - bound


def behind(names: set[str], statements: list[Statement]) -> set[str]:
    """These names, and all that have a part in their values."""
    wanted = names | {ANY}
    while more := {name for s in statements if s.changes & wanted for name in s.reads} - wanted:
        wanted |= more
    return wanted


def _without_magics(source: str) -> str:
    """What is only timed still runs. Any other magic becomes a line that needs IPython."""
    source = re.sub(r"(?m)\A%%(time|timeit|capture)\b.*|(?<![^ \n])%time +", "", source)
    return re.sub(r"(?m)^( *)([%!?]\??\w.*|[\w.]+\?+)$", r"\1import IPython", source)


def _one_by_one(tree: ast.stmt) -> list[ast.stmt]:
    """Of `import numpy, scipy`, the first half can run. A check that is printed is a check."""
    match tree:
        case ast.Expr(ast.Call(ast.Name("print" | "display"), [shown])) if _is_a_check(shown):
            return [ast.copy_location(ast.Expr(shown), tree)]
    if isinstance(tree, ast.Import):
        return [ast.copy_location(ast.Import([alias]), tree) for alias in tree.names]
    return [tree]


def _is_a_check(node: ast.expr) -> bool:
    return isinstance(node, ast.Call) and bool(re.search(CHECK, f"{ast.unparse(node.func)}("))


def _globals_of(table: symtable.SymbolTable) -> Iterator[str]:
    for symbol in table.get_symbols():
        if symbol.is_global() and symbol.is_referenced():
            yield symbol.get_name()
    for child in table.get_children():
        yield from _globals_of(child)


def _in_this_scope(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for child in [] if isinstance(node, _SCOPES) else ast.iter_child_nodes(node):
        yield from _in_this_scope(child)


def _bound(node: ast.AST) -> list[str]:
    if isinstance(node, ast.alias):
        return [node.asname or node.name.partition(".")[0]]
    if isinstance(node, _DEFINITIONS):
        return [node.name]
    return [node.id] if isinstance(node, ast.Name) and type(node.ctx) is not ast.Load else []


def _altered(node: ast.AST) -> str:
    """The v of `v[0] = 1`, of `v.k = 1` and of `v.append(1)`."""
    match node:
        case ast.Expr(ast.Call(ast.Attribute(owner))):
            pass
        case ast.Subscript(owner, _, use) | ast.Attribute(owner, _, use) if (
            type(use) is not ast.Load
        ):
            pass
        case _:
            return ""
    while isinstance(owner, ast.Subscript | ast.Attribute):
        owner = owner.value
    return owner.id if isinstance(owner, ast.Name) else ""
