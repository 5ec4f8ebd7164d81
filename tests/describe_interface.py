"""Print the public interface of whichever erpcourse is imported, for test_releases.py.

The argument is an API page, whose classes are looked up under the import paths that it prints.
"""

import argparse
import importlib
import inspect
import json
import re
import sys
from pathlib import Path

import erpcourse as erp
from erpcourse import cli


def parameters(function):
    if not inspect.isfunction(function):
        return []
    return [
        {
            "name": p.name,
            "kind": p.kind,
            "default": None if p.default is p.empty else repr(p.default),
        }
        for p in inspect.signature(function).parameters.values()
    ]


def attributes(cls):
    """List the methods and properties of a class, and the fields that its docstring names."""
    fields = [name for base in cls.__mro__ for name in vars(base).get("__annotations__", {})]
    documented = [name for name in fields if re.search(rf"\b{name}\b", cls.__doc__)]
    every = [*fields, *dir(cls)] if TODAY else [*documented, *set(dir(cls)) - set(fields)]
    return [name for name in every if not name.startswith("_")]


page = Path(sys.argv[1])
TODAY = not page.is_relative_to(Path(erp.__file__).parents[1])
names = {}
for space in (erp, erp.simulate, erp.studies, erp.teach):
    for name in space.__all__:
        item = getattr(space, name)
        made = item.__init__ if inspect.isclass(item) else item
        names[f"{space.__name__}.{name}"] = parameters(made)
for path in re.findall(r"autoclass:: ([\w.]+)", page.read_text(encoding="utf-8")):
    module, _, name = path.rpartition(".")
    cls = getattr(importlib.import_module(module), name)
    names |= {f"{path}.{name}": parameters(getattr(cls, name, None)) for name in attributes(cls)}

flags = {}
(commands,) = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
for command, parser in commands.choices.items():
    for action in parser._actions:
        for flag in action.option_strings or [action.dest]:
            flags[f"{command} {flag}"] = [str(action.default), action.nargs, action.choices or []]

print(json.dumps({"folder": str(Path(erp.__file__).parents[1]), "names": names, "flags": flags}))
