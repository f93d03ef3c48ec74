import ast
import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imported_packages():
    for file in (ROOT / "optmodel").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_imported_package_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [
        each
        for name, extra in project["optional-dependencies"].items()
        if name not in ("test", "dev")
        for each in extra
    ]
    declared = {re.match(r"[\w-]+", each)[0].lower().replace("-", "_") for each in project["dependencies"] + extras}
    imported = {name.lower() for name in set(imported_packages()) - sys.stdlib_module_names - {"optmodel"}}
    assert imported - declared == set()
