"""The private modules that pickles of release 0.1.0 name, and where their contents are now."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

#: "" is the package itself: a public name is found there, wherever its file goes next.
_NOW = {
    "_census": "",
    "_census.folder": "._batch.census.folder",
    "_census.shard": "._batch.census.shard",
    "_census.solving": "",
    "_census.table": "",
    "_errors": "",
    "_estimate": "",
    "_exact": "",
    "_intervals": "",
    "_neutral": "",
    "_results": "",
    "_simulate": "",
    "_theory": "",
    "_theory._bounds": "",
    "_theory._classes": "",
    "_theory._fpras": "",
    "_theory._statement": "",
    "_trajectory": "",
}


class _Forwarder:
    """An import hook. It comes last, so it is asked only for a module that has no file."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package == "morangraph" and module in _NOW:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = import_module("morangraph" + _NOW[module.__name__.partition(".")[2]])
        vars(module)["__getattr__"] = lambda name: getattr(home, name)


def forward_old_modules() -> None:
    sys.meta_path.append(_Forwarder())
