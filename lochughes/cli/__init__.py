"""The `lochughes` command."""

from lochughes.cli.app import app
from lochughes.cli.process import guarded


def main() -> None:
    with guarded():
        app(prog_name="lochughes")
