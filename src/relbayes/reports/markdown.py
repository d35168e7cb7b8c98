"""Markdown to HTML as JupyterLab reads it: mathematics is set aside first, then restored."""

import re
from html import escape

from markdown_it import MarkdownIt

_PARSER = MarkdownIt("commonmark", {"typographer": True}).enable(
    ["table", "strikethrough", "smartquotes"]
)
_WITHIN_PARAGRAPH = r"(?:(?!\n\s*\n)(?:\\.|[^\\$`]))"
_TOKENS = re.compile(
    rf"""
      (?P<code> ^[ >]*(?P<fence>`{{3,}}|~{{3,}})[^`\n]*\n.*?(?:^[ >]*(?P=fence)|\Z)
              | (?<!`)(?P<ticks>`+)(?!`)(?:(?!\n\s*\n).)+?(?<!`)(?P=ticks)(?!`)
              | <!--.*?--> )
    | \\\\\[(?P<bracketed>.+?)\\\\\]
    | \\\\\((?P<parenthesised>.+?)\\\\\)
    | (?P<dollar>\\{{1,2}}\$)
    | \$\$(?P<display>.+?)\$\$
    | (?P<environment>\\begin\{{(?P<name>[a-zA-Z]+\*?)\}}.*?\\end\{{(?P=name)\}})
    | \$(?P<inline>{_WITHIN_PARAGRAPH}+)\$(?!\d)
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_OPEN, _CLOSE = "\ue000", "\ue001"  # Private-use characters, which Markdown leaves alone.
_MARK = re.compile(rf"{_OPEN}(\d+){_CLOSE}")
_LITERAL = re.compile(r"(<code.*?</code>|<[^>]*>)", re.DOTALL)


def markdown_to_html(source: str) -> str:
    """HTML in which each formula is ``<span class="tex">`` or ``<span class="tex display">``."""
    formulas: list[tuple[str, str]] = []

    def set_aside(match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        inline = match["inline"] or match["parenthesised"]
        tex = inline or match["display"] or match["bracketed"] or match["environment"] or ""
        if source[source.rfind("\n", 0, match.start()) + 1 :].lstrip(" ").startswith(">"):
            tex = re.sub(r"\n[ ]*>[ >]*", "\n", tex)  # The marks of a block quotation.
        span = f'<span class="{"tex" if inline else "tex display"}">{escape(tex)}</span>'
        formulas.append((escape(match[0]), "$" if match["dollar"] else span))
        return f"{_OPEN}{len(formulas) - 1}{_CLOSE}"

    def restore(text: str, *, typeset: bool) -> str:
        return _MARK.sub(lambda mark: formulas[int(mark[1])][typeset], text)

    source = source.replace(_OPEN, "")
    parts = _LITERAL.split(_PARSER.render(_TOKENS.sub(set_aside, source)))
    return "".join(restore(part, typeset=i % 2 == 0) for i, part in enumerate(parts))
