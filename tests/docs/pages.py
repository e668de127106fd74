"""The manual's pages, cut into their fenced blocks and commands."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
SHELLS = ("console", "sh")
_FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    line: int
    language: str
    text: str


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(text):
    for fence in _FENCE.finditer(text):
        body = re.sub(f"^{fence[1]}", "", fence[3], flags=re.MULTILINE)
        yield Block(text.count("\n", 0, fence.start(3)) + 1, fence[2], body)


def prose(text):
    return _FENCE.sub("", text)


def commands(block):
    """The words of each command. In a console block, lines without a prompt are output."""
    lines = block.text.replace("\\\n", " ").splitlines()
    if block.language == "console":
        lines = [line.removeprefix("$ ") for line in lines if line.startswith("$ ")]
        assert lines, "A console block needs a $ before each command."
    for line in lines:
        for command in line.split(" && "):
            if words := shlex.split(command, comments=True):
                yield words


def section(page, title):
    """The text under a second-level heading."""
    return read(page).split(f"\n## {title}\n")[1].split("\n## ")[0]
