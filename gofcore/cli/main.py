"""Choose a command, run it, and end with a plain message whatever goes wrong.

This module and the commands import no numerical library until one runs, so help comes at once.
"""

import argparse
import os
import sys
from difflib import get_close_matches
from functools import partial
from types import ModuleType

import gofcore
from gofcore import advice, printing
from gofcore.cli import (
    compare,
    diff,
    flags,
    many,
    options,
    outputs,
    process,
    report,
    serve,
    terminal,
    test,
    threshold,
    use,
)
from gofcore.errors import GofError

COMMANDS: dict[str, ModuleType] = {
    "test": test,
    "compare": compare,
    "use": use,
    "many": many,
    "diff": diff,
    "threshold": threshold,
    "report": report,
}
BAD_INPUT, CLOSED_PIPE = 2, 141

_EXAMPLES = """\
examples:
  gofcore                                  the dashboard, on a demo
  gofcore wells.xlsx                       the dashboard, on your file
  gofcore test wells.xlsx --model gamma    the verdict, in the terminal
  gofcore test --help                      a command's options

Exit status is 0 when the analysis ran, whatever it found; 3 when --check
fails; and 2 for bad input or a question about the file, whose choices are
listed as flags to add."""


def main(arguments: list[str] | None = None) -> int:
    """Run the command line, and return the exit status."""
    words = sys.argv[1:] if arguments is None else arguments
    printing.spell_out_what_cannot_be_encoded()
    try:
        try:
            return _run(words, owns_process=arguments is None)
        finally:
            terminal.write("")  # Flush here, where a closed pipe can still be caught.
    except GofError as error:
        return _refuse(error)
    except MemoryError:
        terminal.complain("gofcore: Out of memory. Use fewer values or fewer replicates.")
        return 1
    except KeyboardInterrupt:
        return terminal.INTERRUPTED
    except BrokenPipeError:
        return CLOSED_PIPE


def _run(words: list[str], *, owns_process: bool) -> int:
    if owns_process:
        process.before_imports()
    if words and words[0] in COMMANDS:
        return _run_command(words[0], words[1:], owns_process=owns_process)
    if words and not words[0].startswith("-") and not os.path.exists(words[0]):
        for nearest in get_close_matches(words[0], COMMANDS, n=1, cutoff=0.75):
            raise GofError(f"There is no command or file {words[0]!r}. Did you mean {nearest!r}?")
    listed = "\n".join(f"  {name:11}{_summary(command)}" for name, command in COMMANDS.items())
    about = f"{_summary(gofcore)}\n\nWithout a command, open the dashboard.\n\ncommands:\n{listed}"
    parser = _parser("gofcore", about, _EXAMPLES)
    parser.usage = "gofcore [FILE] [options]\n       gofcore COMMAND FILE [options]"
    parser.add_argument("--version", action="version", version=f"gofcore {gofcore.__version__}")
    serve.add_arguments(parser)
    return serve.run(parser.parse_args(words))


def _run_command(name: str, words: list[str], *, owns_process: bool) -> int:
    command = COMMANDS[name]
    parser = _parser(f"gofcore {name}", str(command.__doc__), command.EXAMPLES)
    command.add_arguments(parser)
    asked = options.parse(parser, words)
    if owns_process:
        process.before_analysis()
    with terminal.stopping_at_once(), advice.spelling(partial(flags.spell, parser, asked)):
        try:
            outputs.check_figure(asked)
            return command.run(asked) or 0
        except GofError as error:
            return _refuse(error)


def _refuse(error: GofError) -> int:
    terminal.complain(f"gofcore: {error}")
    return BAD_INPUT


def _parser(name: str, description: str, examples: str) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        prog=name,
        usage=f"{name} FILE [options]",
        description=description,
        epilog=examples,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )


def _summary(module: ModuleType) -> str:
    return str(module.__doc__).partition("\n")[0]
