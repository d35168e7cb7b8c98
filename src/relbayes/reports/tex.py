"""Rewriting what MathJax accepts into the TeX that pandoc accepts."""

import re
import unicodedata

_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_DEFINITION = re.compile(
    rf"\\(?:(?:re)?newcommand|DeclareMathOperator\*?)\s*(?:\{{\\\w+\}}|\\[a-zA-Z]+)(?:\[\d\])?\s*{_BRACED}"
    rf"|\\def\s*\\[a-zA-Z]+(?:#\d)*\s*{_BRACED}"
)
_TAG = re.compile(rf"\\tag(\*?)\s*({_BRACED})")
_UNSEEN = re.compile(
    rf"\\(?:label|require|textcolor|color)\s*{_BRACED}|\\(?:nonumber|notag)(?![a-zA-Z])"
    r"|\\(?:begin|end)\{(?:equation\*?|displaymath)\}"
)
_THOUSANDS = re.compile(r"\d+(?:\{,\}\d+)+(?:\.\d+)?")
_FONTS = {"rm": "mathrm", "bf": "mathbf", "it": "mathit", "cal": "mathcal", "sf": "mathsf"}
_INFIX = {"over": "frac", "choose": "binom"}
_OLD_STYLE = re.compile(rf"\\({'|'.join(_FONTS | _INFIX)})(?![a-zA-Z])")


def take_definitions(tex: str) -> tuple[str, str]:
    """Split a formula into its macro definitions, which later cells may use, and the rest."""
    definitions = "".join(_DEFINITION.findall(tex)).replace(r"\renewcommand", r"\newcommand")
    return _modernise(definitions), _DEFINITION.sub("", tex)


def prepare(tex: str) -> tuple[str, str]:
    """The formula as pandoc can read it, and its equation number if it has just one."""

    def number(tag: re.Match[str]) -> str:
        return tag[2][1:-1] if tag[1] else f"({tag[2][1:-1]})"

    tags = [number(tag) for tag in _TAG.finditer(tex)]
    single = tags[0] if len(tags) == 1 else ""
    tex = _TAG.sub(lambda tag: "" if single else rf"\qquad\text{{{number(tag)}}}", tex)
    for name, bar in (("vmatrix", "|"), ("Vmatrix", r"\|")):
        tex = tex.replace(rf"\begin{{{name}}}", rf"\left{bar}\begin{{matrix}}")
        tex = tex.replace(rf"\end{{{name}}}", rf"\end{{matrix}}\right{bar}")
    # Pandoc writes the first of these spaces as none and the second as an overprint.
    tex = re.sub(r"\\.", lambda pair: {r"\;": r"\:", r"\!": " "}.get(pair[0], pair[0]), tex)
    tex = _THOUSANDS.sub(lambda number: rf"{{\text{{{number[0].replace('{,}', ',')}}}}}", tex)
    return _modernise(_UNSEEN.sub("", tex)).strip(), single


def _modernise(tex: str) -> str:
    r"""Turn commands that act on their whole group, such as \rm and \over, into calls."""
    while match := _OLD_STYLE.search(tex):
        start, end = _group_around(tex, match.start())
        before, after = tex[start : match.start()], tex[match.end() : end]
        if match[1] in _FONTS:
            inner = rf"{before}\{_FONTS[match[1]]}{{{after}}}"
        else:
            inner = rf"\{_INFIX[match[1]]}{{{before}}}{{{after}}}"
        tex = tex[:start] + inner + tex[end:]
    return tex


def _group_around(tex: str, position: int) -> tuple[int, int]:
    """The start and the end of the inside of the innermost group around `position`."""
    starts = [0]
    for token in re.finditer(r"\\left(?![a-z])(?:\\[a-zA-Z]+|\\?.)|\\right(?![a-z])|\\.|[{}]", tex):
        if token[0] == "{" or token[0].startswith(r"\left"):
            starts.append(token.end())
        elif token[0] in ("}", r"\right") and len(starts) > 1:
            start = starts.pop()
            if start <= position < token.start():
                return start, token.start()
    return 0, len(tex)


def plain(text: str) -> str:
    r"""A title with TeX in it as plain text: ``1/\sigma^q`` becomes ``1/σ^q``."""

    def letter(command: re.Match[str]) -> str:
        case = "CAPITAL" if command[1][0].isupper() else "SMALL"
        name = command[1].upper().replace("LAMBDA", "LAMDA")
        try:
            return unicodedata.lookup(f"GREEK {case} LETTER {name}")
        except KeyError:
            return command[0]

    return " ".join(re.sub(r"\\([a-zA-Z]+)", letter, text).split())
