"""The `lochughes` command."""

from lochughes.cli.process import guarded


def main() -> None:
    with guarded():
        # Imported here, so that an early Ctrl-C is as quiet as a late one.
        from lochughes.cli.app import app

        app(prog_name="lochughes")
