"""The `sigcca` command: one module per subcommand."""

from sigcca.cli.root import app, main

__all__ = ["app", "main"]
