"""Rules of style that the whole package keeps, checked on its syntax trees."""

import ast
import functools
from collections import Counter
from pathlib import Path

import xlratesuite

PACKAGE = Path(xlratesuite.__file__).parent
# The standard library documents this name. Its underscore only sets it apart from `sys.exit`.
DOCUMENTED = {"os._exit"}


@functools.cache
def modules():
    """The nodes of each module's syntax tree, by its path."""
    return {
        path.relative_to(PACKAGE).as_posix(): list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        for path in sorted(PACKAGE.rglob("*.py"))
    }


def is_private(dotted_name):
    return any(part.startswith("_") and not part.endswith("__") for part in dotted_name.split("."))


def library_imports(nodes):
    """Each name that is imported from a library: what the module calls it, and its full name."""
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                if not (prefix + alias.name).startswith("xlratesuite"):
                    yield alias.asname or alias.name.partition(".")[0], prefix + alias.name


def private_names(nodes):
    """The private names of libraries that are imported, or reached through an imported name."""
    imports = list(library_imports(nodes))
    imported = {local for local, _ in imports}
    names = {full for _, full in imports if is_private(full)}
    for node in nodes:
        if isinstance(node, ast.Attribute) and is_private(node.attr):
            dotted_name = ast.unparse(node)
            if dotted_name.partition(".")[0] in imported:
                names.add(dotted_name)
    return names - DOCUMENTED


def test_a_private_name_is_seen_however_it_is_reached():
    source = "import _a, os, b.c as d; from e._f import g; from h import _i, __m__; d._j.k, os._exit, self._l"
    assert private_names(list(ast.walk(ast.parse(source)))) == {"_a", "e._f.g", "h._i", "d._j"}


def test_no_module_uses_a_private_name_of_a_library():
    uses = [f"{path}: {name}" for path, nodes in modules().items() for name in private_names(nodes)]
    assert uses == []


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name for nodes in modules().values() for node in nodes if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def multiplies_by_a_condition(node):
    """Such as `[warning] * bool(found)` or `"s" * (count > 1)`."""
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_text = isinstance(node.left, ast.Constant) and isinstance(node.left.value, str)
    is_sequence = is_text or isinstance(node.left, ast.List | ast.Tuple | ast.JoinedStr)
    is_condition = isinstance(node.right, ast.Compare | ast.BoolOp | ast.UnaryOp)
    return is_sequence and (is_condition or ast.unparse(node.right).startswith("bool("))


def test_no_list_or_string_is_multiplied_by_a_condition():
    assert multiplies_by_a_condition(ast.parse('"s" * (count > 1)', mode="eval").body)
    places = [
        f"{path}:{node.lineno}"
        for path, nodes in modules().items()
        for node in nodes
        if multiplies_by_a_condition(node)
    ]
    assert places == []


def test_instruments_import_nothing_inside_a_function():
    """An import inside a function is how a circle of imports hides."""
    inner = [
        f"{path}:{node.lineno}"
        for path, nodes in modules().items()
        for node in nodes
        if path.startswith("instruments/") and isinstance(node, ast.ImportFrom) and node.col_offset
    ]
    assert inner == []
