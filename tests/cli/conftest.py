import shlex

import pytest
from small_runs import write
from typer.testing import CliRunner

from lochughes.cli.app import app


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in a folder that holds case.toml, and checks its exit status."""
    monkeypatch.chdir(tmp_path)
    write(tmp_path)

    def invoke(command, status=0):
        done = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    return invoke
