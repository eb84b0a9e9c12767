"""Typeset a claim's equation with its terms in the order printed, which SymPy would change."""

import ast
import re
from html import escape

_GREEK = {"gamma", "mu", "rho", "sigma"}
_PRODUCT, _ATOM = 2, 4
_BINDING = {ast.Add: 1, ast.Sub: 1, ast.USub: 1, ast.Mult: _PRODUCT, ast.Div: 3, ast.Pow: 3}
_CORRECTION = re.compile(r"(?<=Should read )([^:=]+=[^:=]+)(?=:)")
_SUBSCRIPTED = re.compile(r"\b([A-Za-z]|sigma)_([A-Za-z0-9]+)\b(?!\.\w)")


def equation_html(text: str) -> str:
    """MathJax typesets the span in a notebook. Text that is no equation of ours stays text."""
    try:
        sides = text.replace("^", "**").split("=")
        left, right = (ast.parse(side.strip(), mode="eval") for side in sides)
        latex = f"{_latex(left.body)} = {_latex(right.body)}"
    except (SyntaxError, ValueError):
        return escape(text)
    return f'<span class="mathjax_process tex2jax_process">\\(\\displaystyle {latex}\\)</span>'


def note_html(note: str) -> str:
    parts = _CORRECTION.split(note)
    return "".join(equation_html(x) if i % 2 else words_html(x) for i, x in enumerate(parts))


def words_html(text: str) -> str:
    """For our own text only. It sets t_s, sigma_q and log_F_next as a paper prints them."""
    html = _SUBSCRIPTED.sub(r"\1<sub>\2</sub>", re.sub(r"\b(log|half)_", r"\1 ", escape(text)))
    return html.replace("sigma<sub>", "σ<sub>").replace("<sub>inf<", "<sub>∞<")


def _latex(node: ast.expr, at_least: int = 0) -> str:
    """In brackets, unless it binds at least that tightly."""
    operator = node.op if isinstance(node, ast.BinOp | ast.UnaryOp) else node
    if _BINDING.get(type(operator), _ATOM) < at_least:
        return rf"\left({_latex(node)}\right)"
    match node:
        case ast.Constant(value=int() | float() as number):
            return str(number)
        case ast.Name(id=name):
            return _symbol(name)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return f"-{_latex(operand, _PRODUCT)}"
        case ast.BinOp(left, ast.Add(), right):
            return f"{_latex(left)} + {_latex(right, _PRODUCT)}"
        case ast.BinOp(left, ast.Sub(), right):
            return f"{_latex(left)} - {_latex(right, _PRODUCT)}"
        case ast.BinOp(left, ast.Mult(), right):
            first = _latex(left, 0 if isinstance(left, ast.UnaryOp) else _PRODUCT)
            second = _latex(right, _PRODUCT)
            return rf"{first} \times {second}" if second[0].isdigit() else rf"{first}\,{second}"
        case ast.BinOp(ast.BinOp(ast.BinOp(op=ast.Div()) as a, ast.Mult(), top), ast.Div(), right):
            return rf"{_latex(a)}\,\frac{{{_latex(top)}}}{{{_latex(right)}}}"
        case ast.BinOp(left, ast.Div(), right):
            return rf"\frac{{{_latex(left)}}}{{{_latex(right)}}}"
        case ast.BinOp(left, ast.Pow(), right):
            return f"{{{_latex(left, _ATOM)}}}^{{{_latex(right)}}}"
        case ast.Call(ast.Name(id="sqrt"), [inside]):
            return rf"\sqrt{{{_latex(inside)}}}"
        case ast.Call(ast.Name(id="log" | "exp" as name), [inside]):
            return rf"\{name.replace('log', 'ln')}\left({_latex(inside)}\right)"
    raise ValueError("not algebra")


def _symbol(name: str) -> str:
    """As data/README.md names them: q_hat, sum_iF, var_q, sigma_F, N_next, a1."""
    base, _, below = name.partition("_")
    if not below and (numbered := re.fullmatch(r"(\D+)(\d+)", name)):
        base, below = numbered.groups()
    if base == "sum":
        return rf"\left(\Sigma {below.replace('FF', 'F^2')}\right)"
    if base == "var":
        return rf"\mathrm{{var}}\left({below}\right)"
    if below == "hat":
        return rf"\hat{{{base}}}"
    if "_" in below or (len(base) > 2 and len(below) > 2):
        return rf"\text{{{name.replace('_', ' ')}}}"
    base, below = (
        rf"\{x}" if x in _GREEK else rf"\mathrm{{{x}}}" if len(x) > 2 else x for x in (base, below)
    )
    return base + (f"_{{{below.replace('mathrm{inf}', 'infty')}}}" if below else "")
