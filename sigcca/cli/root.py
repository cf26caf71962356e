"""The `sigcca` command."""

import os
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from sigcca._utils.versions import __version__
from sigcca.cli.apply import apply
from sigcca.cli.experiment import experiment
from sigcca.cli.fit import fit
from sigcca.cli.inspect import inspect
from sigcca.errors import InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
for command in (fit, inspect, experiment, apply):
    app.command()(command)


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    host: Annotated[
        str, typer.Option(help="Where to listen. All but loopback addresses serve others.")
    ] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(help="By default the first free one from 8501.", min=1, max=65535)
    ] = None,
    shared: Annotated[
        bool, typer.Option("--shared", help="Serve others from a loopback address, behind a proxy.")
    ] = False,
    folder: Annotated[
        Path | None,
        typer.Option(help="The one folder that others may read.", exists=True, file_okay=False),
    ] = None,
    allow_downloads: Annotated[
        bool, typer.Option("--allow-downloads", help="Let others download datasets.")
    ] = False,
    allow_cluster: Annotated[
        bool, typer.Option("--allow-cluster", help="Let others start or reach Dask workers.")
    ] = False,
    browser: Annotated[bool, typer.Option(help="Open a browser tab.")] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Stimulus-informed GCCA of EEG. Without a command, opens the dashboard."""
    if version:
        typer.echo(f"sigcca {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        from sigcca.ui.server import serve

        serve(
            host,
            port,
            shared=shared,
            folder=folder,
            allow_downloads=allow_downloads,
            allow_cluster=allow_cluster,
            open_browser=browser,
        )


def main() -> None:
    warnings.formatwarning = lambda message, *where, **more: f"Note: {message}\n"
    for stream in (sys.stdout, sys.stderr):
        # ρ and λ must not stop a run whose output goes to a file on Windows.
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app()
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: out of memory. Use fewer subjects or lags, or a lower rate.")
    except Exception as error:
        if os.environ.get("SIGCCA_DEBUG"):
            raise
        sys.exit(
            f"Error: sigcca failed ({type(error).__name__}: {error}), which is a fault of its own. "
            "Set SIGCCA_DEBUG=1 for the details."
        )
