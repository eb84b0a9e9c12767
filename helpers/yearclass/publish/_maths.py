"""LaTeX as MathML, which a browser shows with no script and no network."""

import re
import unicodedata
from contextlib import suppress
from html import escape, unescape
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from yearclass._core import html_page
from yearclass._core.errors import InputError

FOR_MATHJAX = re.compile(r'<span class="mathjax_process[^>]*>\\\((.*?)\\\)</span>')

_TAG = re.compile(r"\\tag\*?\{(.*?)\}")
_UNSEEN = re.compile(r"\\label\{.*?\}|\\no(?:number|tag)\b|\\(?:begin|end)\{equation\*?\}")
# latex2mathml lacks most of these, and would number the rows of align, which JupyterLab does not.
_ALIGNED = re.compile(r"\\(begin|end)\{(?:(?:fl)?align|aligned|eqnarray)\*?\}")
_CENTRED = re.compile(r"\\(begin|end)\{(?:gather|gathered|multline)\*?\}")
_UNKNOWN = re.compile(r"\\begin\{(?!align\*|split|[dr]?cases|array|\w*matrix)(.*?)\}")
_UPRIGHT_LETTER = re.compile(r"\\mathrm(?:\s*\{\s*(\w)\s*\}|\s+(\w))")  # it would leave it italic
_IN_TEXT = re.compile(r"\\([%&_$#])|\\[,:;\s]|~")  # a sign, or a space
_PARTS = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "msubsup": 3}
_RULED = {"mover": "top", "munder": "bottom"}
_BREAKS = "", "=≈≤≥<>", "+−", "×"  # best first; the empty one stands for \quad and \qquad
_FITS_A_PHONE = 16  # characters
_STYLE = Path(__file__).with_name("_page.css").read_text(encoding="utf-8")
SCRIPT = f"<script>{Path(__file__).with_name('_page.js').read_text(encoding='utf-8')}</script>"


def page(title: str, body: str, style: str = "", head: str = "") -> bytes:
    """A page of HTML with its mathematics typeset."""
    body = FOR_MATHJAX.sub(lambda found: inline(found[1]), body)
    return html_page.page(title, body, _STYLE + style, head)


def inline(latex: str) -> str:
    maths = _mathml(latex, "inline")
    is_long = len("".join(maths.itertext())) > _FITS_A_PHONE
    return f'<span class="long">{_html(_breakable(maths))}</span>' if is_long else _html(maths)


def displayed(latex: str) -> str:
    number = ""
    if len(tags := _TAG.findall(latex)) == 1:
        latex, number = _TAG.sub("", latex), f"({escape(tags[0])})"
    maths = _mathml(_TAG.sub(r"\\qquad\\text{(\1)}", latex), "block")
    return f'<span class="equation"><span>{_html(_breakable(maths))}</span>{number}</span>'


def _breakable(maths: Element) -> Element:
    """Browsers never break a formula, so group its terms for _export.css to wrap."""
    row = maths
    while len(row) == 1 and row[0].tag in ("mrow", "mstyle"):
        row = row[0]
    if row is not maths:
        _group(row, _BREAKS)
    return maths


def _group(row: Element, breaks: tuple[str, ...]) -> None:
    groups, depth = [Element("mrow")], 0
    for i, part in enumerate(row):
        sign = part.text if part.tag == "mo" else None
        depth += (sign in ("(", "[", "{")) - (sign in (")", "]", "}"))
        if i and not depth:
            last = row[i - 1]
            if sign and sign in breaks[0] and (last.tag != "mo" or last.text in (")", "]")):
                part.set("form", "infix")
                groups.append(Element("mrow"))
            elif not breaks[0] and last.tag == "mspace" and last.get("width") in ("1em", "2em"):
                groups.append(Element("mrow"))
        groups[-1].append(part)
    if len(groups) > 1:
        row[:] = groups
        row.set("class", "terms")
    for group in (groups if len(groups) > 1 else [row]) if breaks[1:] else ():
        _group(group, breaks[1:])


def _html(maths: Element) -> str:
    return tostring(maths, encoding="unicode", method="html")


def _mathml(latex: str, display: str) -> Element:
    known = _CENTRED.sub(r"\\\1{matrix}", _ALIGNED.sub(r"\\\1{align*}", _UNSEEN.sub("", latex)))
    known = _UPRIGHT_LETTER.sub(r"{\\rm \1\2}", re.sub(r"\\not\s*=", r"\\neq ", known))
    try:
        maths = convert_to_element(re.sub(r"&\s*=\s*&", "&=", known), display=display)
        slip = _slip(known, maths)
    except Exception:  # its errors share no base class
        slip = "a bracket or an argument is missing"
    if slip:
        raise InputError(f'The LaTeX "{" ".join(latex.split()):.60}" cannot be typeset: {slip}.')
    for part in maths.iter():
        part.text = part.text and unescape(part.text)
        # Browsers set "ln" against its argument, and primes too small to count.
        if part.text in ("ln", "log", "exp"):
            part.set("class", "function")
        elif part.text in ("′", "″", "‴"):
            part.set("class", "prime")
        elif part.tag == "mrow" and [unescape(x.text or "") for x in part] == [","]:  # 1{,}000
            part[0].tag = "mn"
        # Chromium draws no menclose, and no mathvariant but "normal". _page.css does the rest.
        if part.tag == "menclose":
            part.tag = "mrow"
        elif part.tag in _RULED and unescape(part[-1].text or "") == "―":  # it would not stretch
            part.tag, part.attrib = "mrow", {"notation": _RULED[part.tag]}
            del part[-1]
        elif part.tag == "mtext":
            part.text = _IN_TEXT.sub(lambda found: found[1] or "\xa0", part.text or "")
        elif part.tag in ("mi", "mn") and (font := part.get("mathvariant", "normal")) != "normal":
            part.text = "".join(_in_font(letter, font) for letter in part.text or "")
    return maths


def _in_font(letter: str, font: str) -> str:
    """Unicode has a character for each, and a few of them have older names."""
    font = re.sub("-(?=bold|italic|script|fraktur)", " ", font)
    name = re.sub("LATIN |GREEK |LETTER |LUNATE ", "", unicodedata.name(letter, ""))
    for start in (f"MATHEMATICAL {font}", font.replace("fraktur", "black-letter")):
        with suppress(KeyError):
            return unicodedata.lookup(f"{start} {name}")
    return letter


def _slip(latex: str, maths: Element) -> str:
    """What latex2mathml lets through, and would show wrongly."""
    if environment := _UNKNOWN.search(latex):
        return f"the environment {environment[1]} is unknown"
    unescaped = re.sub(r"\\.", "", latex)
    if unescaped.count("{") != unescaped.count("}"):
        return "its braces do not pair up"
    for part in maths.iter():
        if part.tag == "mi" and re.match(r"\\[a-zA-Z]", part.text or ""):
            return f"the command {part.text} is unknown"
        if part.tag == "mtext" and re.search(r"[\\$]", _IN_TEXT.sub("", unescape(part.text or ""))):
            return r"a command or a formula stands inside \text"
        if len(part) < _PARTS.get(part.tag, 0):
            return "an argument is missing"
    return ""
