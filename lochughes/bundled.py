"""The example scenarios that come with the package."""

import re
import tomllib
from difflib import get_close_matches
from pathlib import Path

from lochughes.errors import InputError


def examples() -> dict[str, Path]:
    """Each bundled scenario file, by name."""
    package = Path(__file__).parent
    # The wheel carries the folders inside the package; a checkout has them beside it.
    root = package / "examples" if (package / "examples").is_dir() else package.parent
    return {path.stem: path for path in sorted((root / "scenarios").glob("*.toml"))}


def description(path: Path) -> str:
    """The first sentence of the comment that a scenario file opens with."""
    comment = re.match(r"(#.*\n)*", path.read_text(encoding="utf-8"))
    words = " ".join(comment[0].replace("#", " ").split()) if comment else ""
    return re.split(r"(?<=\.) ", words)[0]


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copy a scenario and its plan side by side into `folder`. The scenario is listed first."""
    known = examples()
    source = known.get(name.lower().removesuffix(".toml"))
    if source is None:
        hint = "".join(f" Did you mean {x!r}?" for x in get_close_matches(name.lower(), known, 1))
        raise InputError(f"There is no example {name!r}.{hint} They are: {', '.join(known)}.")
    text = source.read_text(encoding="utf-8")
    written = tomllib.loads(text)["domain"].get("geometry", "")
    plans = {}
    if "(" not in written and (plan := source.parent / written).is_file():
        text = text.replace(written, plan.name)
        plans[folder / plan.name] = plan.read_bytes()
    files = {folder / source.name: text.encode(), **plans}
    if folder.is_file():
        raise InputError(f"{folder}: is a file. Name a folder for the example.")
    for path, content in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError(
                f"{path}: exists, and differs from the example. Move it, or name another folder."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content)
    return list(files)
