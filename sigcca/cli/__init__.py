"""The `sigcca` command: one module a subcommand."""

from sigcca.cli.root import app, main

__all__ = ["app", "main"]
