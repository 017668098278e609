"""The statements of a notebook's cells, with the names that each reads and changes."""

import ast
import builtins
import linecache
import symtable
from collections.abc import Iterator
from dataclasses import dataclass

ANY = "*"  # what `from module import *` changes
_DEFINITIONS = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
_SCOPES = _DEFINITIONS | ast.Lambda | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


@dataclass
class Statement:
    """It `binds` a name to a new value, and `changes` those whose value it may alter as well."""

    tree: ast.stmt
    file: str  # that of its cell
    reads: set[str]
    binds: set[str]
    changes: set[str]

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

    def run(self, names: dict[str, object]) -> object:
        """Returns its value, if it is an expression."""
        if isinstance(self.tree, ast.Expr):
            return eval(compile(ast.Expression(self.tree.value), self.file, "eval"), names)
        exec(compile(ast.Module([self.tree], []), self.file, "exec"), names)
        return None


class Reader:
    """Reads cells in order, and remembers their imports and what their functions alter."""

    def __init__(self) -> None:
        self._imported: set[str] = set()
        self._altered_by: dict[str, set[str]] = {}

    def cell(self, source: str, file: str) -> list[Statement]:
        """As in a notebook, an error or a check can then quote the lines of this cell."""
        compile(source, file, "exec")  # the errors that parsing alone would miss
        linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
        trees = (part for tree in ast.parse(source).body for part in _one_by_one(tree))
        return [self._statement(tree, file) for tree in trees]

    def _statement(self, tree: ast.stmt, file: str) -> Statement:
        reads = set(_globals_of(symtable.symtable(ast.unparse(tree), file, "exec")))
        nodes = list(_in_this_scope(tree))
        binds = {name for node in nodes for name in _bound(node)}
        imports = [node for node in nodes if isinstance(node, ast.alias)]
        self._imported = self._imported - binds | {n for node in imports for n in _bound(node)}
        if isinstance(tree, _DEFINITIONS):
            inner = list(ast.walk(tree))
            declared = {name for n in inner if isinstance(n, ast.Global) for name in n.names}
            self._altered_by[tree.name] = self._altered(inner) & reads | declared
            return Statement(tree, file, reads, binds, binds)
        by_calls = {name for read in reads for name in self._altered_by.get(read, ())}
        return Statement(tree, file, reads, binds, binds | self._altered(nodes) | by_calls)

    def _altered(self, nodes: list[ast.AST]) -> set[str]:
        """The v of `v[0] = 1`, of `v.append(1)` and of `fill(v)`, where `fill` is not imported."""
        targets: list[ast.expr] = []
        for node in nodes:
            if isinstance(node, ast.Subscript | ast.Attribute) and type(node.ctx) is not ast.Load:
                targets.append(node)
            elif isinstance(node, ast.Expr) and isinstance(call := node.value, ast.Call):
                is_theirs = isinstance(call.func, ast.Name) and call.func.id in self._altered_by
                targets += call.args if is_theirs else [call.func]
        return set(map(_root, targets)) - self._imported - set(dir(builtins)) - {""}


def free_names(cell: list[Statement]) -> set[str]:
    """Those that a cell takes from the cells above it."""
    free, late, bound = set[str](), set[str](), set[str]()
    for statement in cell:
        is_late = isinstance(statement.tree, ast.FunctionDef)
        (late if is_late else free).update(statement.reads - bound)
        bound |= statement.binds
    return free | late - bound


def needed_cells(cells: list[list[Statement]], names: set[str]) -> list[list[Statement]]:
    """Those that have a part in the values of these names, however indirect."""
    wanted, statements = names | {ANY}, [statement for cell in cells for statement in cell]
    while more := {name for s in statements if s.changes & wanted for name in s.reads} - wanted:
        wanted |= more
    return [cell for cell in cells if any(statement.changes & wanted for statement in cell)]


def _one_by_one(tree: ast.stmt) -> list[ast.stmt]:
    """Of `import numpy, scipy`, the first half can run."""
    if isinstance(tree, ast.Import):
        return [ast.copy_location(ast.Import([alias]), tree) for alias in tree.names]
    return [tree]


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


def _root(node: ast.expr) -> str:
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""
