"""Finds the scripts and plug-ins of a Cooja simulation that would change its network."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from ..errors import InputError
from ..limits import MAX_SCENARIO_BYTES
from .text.decoding import read_text

_CHANGES = {
    "moves motes": r"\bsetCoordinates\b",
    "removes motes": r"\bremoveMote(Type)?\b",
    "adds motes": r"\baddMote\b",
    "changes the radio medium": r"\bset(Tx|Interference)Range\b|\bSUCCESS_RATIO_[RT]X\s*=[^=]",
}
_STRING_OR_COMMENT = re.compile(r""""(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'|//.*|/\*[\s\S]*?\*/""")
_OWN_FOLDER = "[CONFIG_DIR]/"
_INSTEAD = "For movement use a movement file or [mobility], and for motes that go [[failures]]."


def java_class(element: Element) -> str:
    """The Java class that an element's text names. Its package changed over the years."""
    text = "".join([element.text or "", *(child.tail or "" for child in element)])
    return text.strip().rpartition(".")[2]


def plugins_left_out(path: Path, root: Element) -> Iterator[str]:
    """A sentence for each. A script that only logs and waits draws none."""
    for plugin in root.findall("plugin"):
        if "mobility" in (name := java_class(plugin)).lower():
            yield (
                f"the {name} plugin is not run, so the motes stand still. "
                "`aospr init` reads its positions.dat."
            )
        scripts = [script.text or "" for script in plugin.iter("script")]
        for file in plugin.iter("scriptfile"):
            file_name = (file.text or "").strip()
            if (script := _script_beside(path, file_name)) is None:
                yield (
                    f"scripts are not run, and {file_name!r} could not be read to see whether it "
                    "moves or removes motes."
                )
            else:
                scripts.append(script)
        code = _STRING_OR_COMMENT.sub("", "\n".join(scripts))
        if changes := [what for what, pattern in _CHANGES.items() if re.search(pattern, code)]:
            yield (
                f"its script {' and '.join(changes)}, but scripts are not run, so the network "
                f"stays as it starts. {_INSTEAD}"
            )


def _script_beside(path: Path, name: str) -> str | None:
    file = path.parent / name.removeprefix(_OWN_FOLDER)
    try:
        return read_text(file, MAX_SCENARIO_BYTES) if file.is_file() else None
    except (InputError, OSError):
        return None
