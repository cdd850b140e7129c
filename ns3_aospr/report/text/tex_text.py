"""Any text as LaTeX that prints it, under pdflatex with no package and any font encoding."""

import itertools
import re
import unicodedata

UNKNOWN_MACRO = r"\aosprchar"
"""Stands for a character that pdflatex has no glyph for. It takes the code and the character."""

_GREEK = {
    letter: rf"\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {letter.upper(): _GREEK[letter].title() for letter in "γδθλξπσυφψω"}
_MATHS = _GREEK | {
    "ς": r"\varsigma",
    "µ": r"\mu",
    "±": r"\pm",
    "×": r"\times",
    "→": r"\rightarrow",
    "−": "-",
    "≤": r"\leq",
    "≥": r"\geq",
    "≈": r"\approx",
    "·": r"\cdot",
    "°": r"^\circ",
    "²": "^2",
    "³": "^3",
}
_SPELLINGS = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ or a rule they would be its arguments
    **{sign: f"${macro}$" for sign, macro in _MATHS.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # TeX has no others for these
    # The default encoding has no glyphs for these, but every LaTeX can switch to T1.
    **{sign: rf"{{\fontencoding{{T1}}\selectfont {sign}}}" for sign in "ąĄęĘįĮųŲđĐðÐþÞŋŊ«»„‚"},
    **{sign: sign for sign in "ßøØłŁæÆœŒı¡¿—‘’“”…"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"{\ttfamily\char34}",
    "`": r"\`{}",
    "–": r"\textendash{}",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327",
        [*"`'^~=u.\"rHvd", "textcommabelow", "c"],
        strict=True,
    )
)
_ABOVE = 230  # Unicode's class of the accents that replace the dot of an i
_DOTLESS_I = r"\i"
_LIGATURES = ("--", "''", ",,")
_WIDTHS = dict.fromkeys("MW→—…", 2.0) | dict.fromkeys("mw%#@&+=<>±−", 1.6)  # in digits
_WIDTHS |= dict.fromkeys(" .,:il()[]-", 0.7)
_CAPITAL_WIDTH = 1.5
_CODE_WIDTH = 9.0  # of [U+6771]


def tex_text(text: str) -> str:
    """On one line, with any run of white space as one space."""
    tex = ""
    for before, character in itertools.pairwise(" " + _normal(text)):
        if before + character in _LIGATURES:
            tex += r"\kern0pt{}"
        tex += _character(character)
    return tex


def printed_width(text: str) -> float:
    """Roughly, in widths of a digit."""
    return sum(map(_width, _normal(text)))


def unknown_characters(tex: str) -> list[str]:
    """Those that this LaTeX gives by their codes."""
    codes = re.findall(re.escape(UNKNOWN_MACRO) + r"\{(\w+)\}\{", tex)
    return [chr(int(code, 16)) for code in dict.fromkeys(codes)]


def _normal(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _width(character: str) -> float:
    if _character(character).startswith(UNKNOWN_MACRO):
        return _CODE_WIDTH
    return _WIDTHS.get(character, _CAPITAL_WIDTH if character.isupper() else 1)


def _character(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if character.isascii() and character.isprintable():
        return character
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        dotless = letter == "i" and unicodedata.combining(accents[0]) == _ABOVE
        return f"\\{_ACCENTS[accents[0]]}{{{_DOTLESS_I if dotless else letter}}}"
    shown = character if character.isprintable() else ""
    return f"{UNKNOWN_MACRO}{{{ord(character):04X}}}{{{shown}}}"
