"""The experiments of a validation. Each module is one kind, named KIND."""

from importlib import import_module

from methods.experiments.base import Kind, Outcome

__all__ = ["Kind", "Outcome", "kind_named"]


def kind_named(name: str) -> Kind:
    return import_module(f"{__name__}.{name}").KIND
