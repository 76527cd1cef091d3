"""The `mincut` command. No module here imports NumPy before a command runs."""

from __future__ import annotations

import atexit
import gc
from importlib import import_module
from typing import Any

import click

from mincut.errors import InputError, MincutError
from mincut.version import __version__

COMMANDS = ("partition", "bound", "separator", "bandwidth", "verify", "generate", "bench")
"""Each is a click command in the module of the same name."""


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    """Loads a command when it is asked for, and turns expected errors into messages."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"mincut.cli.{cmd_name}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from error
        except MincutError as error:
            raise click.ClickException(str(error)) from error
        except MemoryError as error:
            raise click.ClickException(f"out of memory. {error}".strip()) from error
        except BrokenPipeError:
            raise  # click leaves quietly
        except OSError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="mincut")
def main() -> None:
    """Lower bounds and good partitions for minimum cuts and vertex separators."""
    # Loading Numba makes many lasting objects. Sweeping them, again and again and then at exit,
    # would be a good part of a short run.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    from mincut.cli.notices import show_notices

    show_notices(click.get_current_context())
