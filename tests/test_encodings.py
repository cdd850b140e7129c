"""No text is read or written in the locale's encoding, which may be ASCII."""

import ast

from support import ROOT


def leaves_the_encoding_open(call):
    keywords = {keyword.arg for keyword in call.keywords}
    is_method = isinstance(call.func, ast.Attribute)
    name = call.func.attr if is_method else getattr(call.func, "id", "")
    if "encoding" in keywords or ast.unparse(call.func) == "os.open":
        return False
    if name == "open":
        modes = call.args[:1] if is_method else call.args[1:2]
        return not any("b" in str(getattr(mode, "value", "")) for mode in modes)
    if is_method and name in ("read_text", "write_text"):
        return len(call.args) == (0 if name == "read_text" else 1)
    is_true = {each.arg for each in call.keywords if getattr(each.value, "value", None) is True}
    return "text" in is_true  # as `subprocess` takes it


def faults(source):
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    return [ast.unparse(call) for call in calls if leaves_the_encoding_open(call)]


def test_every_text_file_and_pipe_names_its_encoding():
    assert len(faults("open(a); a.open('w'); a.read_text(); a.write_text(b); f(text=True)")) == 5
    folders = ("ns3_aospr", "jammers", "scripts", "scenarios")
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert [(path, call) for path in paths for call in faults(path.read_text("utf-8"))] == []
