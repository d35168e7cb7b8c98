"""The ``relbayes`` command. Commands import their work lazily, so that help is instant."""

from relbayes.cli.app import main

__all__ = ["main"]
