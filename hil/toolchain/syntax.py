"""Small questions about syntax trees."""

import ast


def walk(root: ast.AST) -> list[ast.AST]:
    """Return what `ast.walk` yields but for nodes without fields, such as `break` or `+`, in a third of its time."""
    nodes = [root]
    for node in nodes:
        for name in node._fields:
            child = getattr(node, name, None)
            if type(child) is list:
                nodes += [each for each in child if getattr(each, "_fields", None)]
            elif getattr(child, "_fields", None):
                nodes.append(child)  # type: ignore[arg-type]
    return nodes


def is_docstring(statement: ast.stmt) -> bool:
    """Return whether a statement is a string on its own."""
    return isinstance(statement, ast.Expr) and isinstance(getattr(statement.value, "value", None), str)


def is_debugging(node: ast.AST) -> bool:
    """Return whether a node calls `print` or `breakpoint`."""
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("print", "breakpoint")


def stored_names(scope: ast.AST) -> set[str]:
    """Return the locals of a function or a comprehension, and of any within it."""
    names = set()
    for node in walk(scope):
        match node:
            case ast.Name(name, ast.Store()) | ast.arg(name) | ast.ExceptHandler(name=str(name)):
                names.add(name)
            case ast.alias(name, other):
                names.add(other or name)
            case ast.FunctionDef(name) if node is not scope:
                names.add(name)
    return names


def always_returns(block: list[ast.stmt]) -> bool:
    """Return whether a block cannot run to its end."""
    return any(
        isinstance(each, ast.Return)
        or (isinstance(each, ast.If) and always_returns(each.body) and always_returns(each.orelse))
        for each in block
    )


def functions_of(statement: ast.stmt) -> dict[str, ast.FunctionDef]:
    """Return a function by its `name`, or a class's methods, each by `Class.name`."""
    if isinstance(statement, ast.ClassDef):
        return {f"{statement.name}.{each.name}": each for each in statement.body if isinstance(each, ast.FunctionDef)}
    return {statement.name: statement} if isinstance(statement, ast.FunctionDef) else {}


def defines(node: ast.stmt) -> list[str]:
    """Return the global names that a statement makes."""
    return [name for name, _ in bound(node)]


def bound(statement: ast.stmt) -> list[tuple[str, ast.stmt]]:
    """Return each global that a statement makes, with a statement that makes it alone."""
    match statement:
        case ast.FunctionDef(name) | ast.ClassDef(name) | ast.Assign([ast.Name(name)]):
            return [(name, statement)]
        case ast.AnnAssign(ast.Name(name) as target, _, ast.expr() as value):
            return [(name, ast.copy_location(ast.Assign([target], value), statement))]
        case ast.Import(names):
            return [(each.asname or each.name, ast.copy_location(ast.Import([each]), statement)) for each in names]
        case ast.ImportFrom(module, names, level):
            single = {each.asname or each.name: ast.ImportFrom(module, [each], level) for each in names}
            return [(name, ast.copy_location(each, statement)) for name, each in single.items()]
    return []
