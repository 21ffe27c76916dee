"""A MkDocs hook that fills commands.md with what each command's `--help` prints."""

import argparse
from functools import partial
from importlib import import_module

from lomoro.cli.main import COMMANDS

PLACE = "<!-- help of every command -->"


def section(name: str) -> str:
    formatter = partial(argparse.HelpFormatter, width=84)
    parser = argparse.ArgumentParser(f"lomoro {name}", add_help=False, formatter_class=formatter)
    import_module(f"lomoro.cli.commands.{name}").add_arguments(parser)
    summary = COMMANDS[name][0].upper() + COMMANDS[name][1:]
    return f"## lomoro {name}\n\n{summary}.\n\n```text\n{parser.format_help()}```\n"


def on_page_markdown(markdown, **_):
    if PLACE not in markdown:
        return markdown
    return markdown.replace(PLACE, "\n".join(map(section, COMMANDS)))
