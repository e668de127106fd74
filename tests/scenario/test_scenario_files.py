"""Scenario files as editors save them and people type them."""

import pytest

import lochughes as lh
from lochughes.scenario.limits import MAX_SCENARIO_BYTES

TEXT = """\
# Größe – in Metern
model = "local"
[domain]
geometry = "new plans/Tür.wkt"
mesh_size = 1.0
[[exits]]
name = "Süd"
line = [[0.0, 0.0], [1.0, 0.0]]
[[crowds]]
people = 20.0
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "new plans").mkdir()
    (tmp_path / "new plans" / "Tür.wkt").touch()

    def load(content):
        path = tmp_path / "Mein Szenario.TOML"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return lh.Scenario.load(path)

    return load


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TEXT.encode().replace("Süd".encode(), "Süd".encode("cp1252")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r").strip(),
        TEXT.replace(".0", "").replace("local", " LOCAL"),
        TEXT.replace("ü", "u\u0308"),
        TEXT.replace("new plans/", ".\\new plans\\"),
        TEXT.replace("new plans/", "new plans\\\\"),
        TEXT.replace('"new plans/Tür.wkt"', "'New Plans\\tür.WKT'"),
    ],
    ids=range(13),
)
def test_twins_read_alike(load, content, tmp_path):
    scenario = load(content)
    assert scenario == load(TEXT)
    assert scenario.domain.file == tmp_path / "new plans" / "Tür.wkt"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("= 1.0", "= 0,5"), "line 5.*decimal comma"),
        (TEXT.replace("20.0\n", "20,5"), "line 10.*decimal comma"),
        (TEXT.replace("[1.0, 0.0]", "[1,5, 0.0]"), "exits.0.line.*decimal comma"),
        (TEXT.replace('"local"', "“local”").encode("cp1252"), "line 2.*curly quotes"),
        (TEXT.replace("size =", "size\u00a0="), "line 5.*NO-BREAK SPACE"),
        (TEXT.replace("[1.0,", "[−1.0,"), "line 8.*MINUS SIGN"),
        (TEXT.replace('"local"', "local"), "line 2.*quotes"),
        ('name = "Выход"'.encode("cp1251"), "line 1.*UTF-8"),
        (TEXT + "people = 3", "line 11.*twice"),
        (TEXT.replace("20.0", "nan"), "crowds.0.people.*finite"),
        (TEXT.replace("[[crowds]]", "[crowds]"), "double brackets"),
        (TEXT + "a = " + "[" * 100_000, "too deep"),
        (TEXT + "a." * 100_000 + "a = 1", "too deep"),
        (b"#" * (MAX_SCENARIO_BYTES + 1), "limit"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_mistakes_are_named_with_file_and_place(load, content, message):
    with pytest.raises(lh.InputError, match=f"Mein Szenario.TOML.*{message}"):
        load(content)


@pytest.mark.parametrize(
    ("name", "message"),
    [("gone.toml", "cannot be read"), (".", "folder"), ("plan.geo", "not a scenario")],
)
def test_what_is_no_scenario_file_is_refused(tmp_path, name, message):
    with pytest.raises(lh.InputError, match=message):
        lh.Scenario.load(tmp_path / name)
