"""Commands that the tests of the manual cannot run, why, and what is checked in its place."""

import ast
import re
import tomllib

from pages import ROOT, read

PROJECT = tomllib.loads(read("pyproject.toml"))


def check(words):
    assert words[0] in CHECKS, f"Nothing checks `{words[0]}`. Add it to {__name__}.py, with why."
    CHECKS[words[0]](words[1:])


def _pip(arguments):
    """It would change the environment. .ci/run installs in each documented way."""
    assert arguments[0] == "install"
    for extras in re.findall(r"\[(.*?)\]", " ".join(arguments)):
        assert set(extras.split(",")) <= set(PROJECT["project"]["optional-dependencies"])


def _apt(arguments):
    """It would change the machine. .ci/run installs the same packages."""
    packages = {word for word in arguments[1:] if not word.startswith("-")}
    assert packages <= set(re.findall(r"[\w-]+", read(".ci/run")))


def _pytest(arguments):
    """It would start these tests again, or studies and benchmarks that take minutes."""
    markers = {line.split(":")[0] for line in PROJECT["tool"]["pytest"]["ini_options"]["markers"]}
    words = iter(arguments)
    for word in words:
        if word == "-m":
            assert set(next(words).split()) <= markers | {"and", "or", "not"}
        elif word in ("-n", "-k"):
            next(words)
        elif not word.startswith("-"):
            path, _, test = word.partition("::")
            assert (ROOT / path).exists()
            assert not test or f"def {test.partition('[')[0]}(" in read(path)


def _python(arguments):
    """It would make an environment, or start a script that takes minutes."""
    if arguments[:2] != ["-m", "venv"]:
        ast.parse(read(arguments[0]))


def _activate(arguments):
    """It means something only in a shell."""
    assert arguments[0].endswith("/bin/activate")


def _ci(arguments):
    """It would start these tests again."""
    assert not arguments and (ROOT / ".ci/run").is_file()


CHECKS = {
    "pip": _pip,
    "apt-get": _apt,
    "sudo": check,
    "pytest": _pytest,
    "python": _python,
    "python3": _python,
    ".": _activate,
    "source": _activate,
    ".ci/run": _ci,
}
