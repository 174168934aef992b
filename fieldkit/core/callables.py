"""Analyses as attributes of a top-level package, loaded on first use, even where a subpackage has the same name."""

import sys
from collections.abc import Callable, Collection
from importlib import import_module
from types import ModuleType
from typing import Any


def load_on_use(package: str, load: Callable[[str], Any], subpackages: Collection[str]) -> None:
    """Give ``package`` each name in its ``__all__`` as ``load(name)``. Calling one of ``subpackages`` calls that."""

    class CallablePackage(ModuleType):
        def __call__(self, *data: Any, **keywords: Any) -> Any:
            return function_of(self)(*data, **keywords)

        def __reduce__(self) -> tuple[Any, ...]:
            return import_module, (self.__name__,)

        @property
        def __signature__(self) -> Any:
            return function_of(self).__signature__

        @property
        def __doc__(self) -> str:  # type: ignore[override]
            return f"{function_of(self).__doc__}\n\nAs a package\n------------\n{vars(self)['__doc__']}"

    def function_of(module: ModuleType) -> Any:
        return load(module.__name__.rpartition(".")[2])

    class Package(ModuleType):
        def __getattr__(self, name: str) -> Any:
            if name in subpackages:
                return import_module(f"{package}.{name}")
            if name in vars(self)["__all__"]:
                return load(name)
            raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=self)

        def __setattr__(self, name: str, value: Any) -> None:
            # However a subpackage is imported, Python ends by setting it here.
            if name in subpackages and isinstance(value, ModuleType):
                value.__class__ = CallablePackage
            super().__setattr__(name, value)

        def __dir__(self) -> list[str]:
            return sorted({*vars(self), *vars(self)["__all__"]})

        def __reduce__(self) -> tuple[Any, ...]:
            return import_module, (package,)

    sys.modules[package].__class__ = Package
