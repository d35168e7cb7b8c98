"""Every explorer of the course, found rather than listed, so that none is forgotten."""

import importlib
import inspect
import pkgutil

import relbayes.explorers
from relbayes.explorers import Explorer


def explorer_factories():
    factories = {}
    for found in pkgutil.walk_packages(relbayes.explorers.__path__, "relbayes.explorers."):
        module = importlib.import_module(found.name)
        for name in getattr(module, "__all__", []):
            item = getattr(module, name)
            returns = inspect.isfunction(item) and inspect.signature(item).return_annotation
            if returns in (Explorer, "Explorer"):
                factories.setdefault(item, f"{found.name.split('.')[2]}.{name}")
    return {name: item for item, name in factories.items()}
