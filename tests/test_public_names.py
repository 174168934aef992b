"""What the manual promises to programs."""

import inspect
from importlib import import_module

import pytest

from fieldkit.core.released import MOVED
from scripts.public_names import public_packages


def test_every_public_function_and_class_has_a_docstring():
    def lacks_one(name, value):
        # A dataclass without a docstring is given its signature as one.
        return callable(value) and (not inspect.getdoc(value) or (value.__doc__ or "").startswith(f"{name}("))

    names = [(package, name) for package in public_packages() for name in package.__all__]
    assert len(names) > 100
    assert [f"{each.__name__}.{name}" for each, name in names if lacks_one(name, getattr(each, name))] == []


@pytest.mark.parametrize(("released", "present"), MOVED.items())
def test_released_import_paths_work(released, present):
    parent, _dot, name = released.rpartition(".")
    assert import_module(released) is import_module(present) is getattr(import_module(parent), name)
