"""Babel extractors that find a visitor's texts without marks in the source.

A message is an English text as it reaches the browser, with `{name}` for each part that varies.
`assets/web/translator.js` recognises it there.
"""

import ast
import html
import json
import re
import tomllib
from collections.abc import Iterable, Iterator
from typing import IO, Any

import jinja2

Found = Iterator[tuple[int, None, str, list[str]]]  # as Babel wants: line, function, text, comments

PLACEHOLDER = re.compile(r"\{(\w+)\}")
_WORD = re.compile(r"(?<![\w\\.-])[A-Za-zé][a-zé]{2,}(?![\w(=])|\b(?:to|of|or|at|by|is|on|in|no) ")
_NOT_PROSE = re.compile(r"\\[a-zA-Z(]|<\w+[ >]|^--|^\w+/\w|^[A-Z][a-z]+[A-Z]\w*$")
# What is given to these never reaches a visitor,
_UNSEEN_CALLS = re.compile(r"(?<!Input)(?<!Divergence)Error$|^(log\..*|re\..*|print|.*\.opts)$")
# and a single word in lower case does so only if it is given to these.
_LABELLING = ("Key", "Axis", "Quantity", "unknown")
_EMPHASIS = {"strong": "**", "em": "*", "cite": "*", "code": "`"}
_BREAK = "\0"


def is_prose(text: str, labelling: bool = False) -> bool:
    """Whether a string is meant to be read, and not a name or code."""
    bare = PLACEHOLDER.sub("0", text).strip()
    worded = _WORD.search(bare) or bare in ("No", "To")
    return bool(worded and (labelling or " " in bare or bare[0].isupper())) and not (
        _NOT_PROSE.search(bare)
    )


def _found(line: int, texts: Iterable[str]) -> Found:
    for text in texts:
        if tidy := " ".join(text.split()).lstrip(",;:. "):
            yield line, None, tidy, []


def _placeholder(code: str, taken: list[str]) -> str:
    """Named after the code that fills it."""
    code = re.sub(r"""\.(removesuffix|replace|lower|upper|spelled)\(.*|.*(join\(|" %)""", "", code)
    names = re.findall(r"[a-z](?:\w*[a-z0-9])?", re.split(r"[|,]", code)[0].lower())
    stem = names[-1] if names else "value"
    taken.append(stem)
    return "{" + stem + (str(taken.count(stem)) if taken.count(stem) > 1 else "") + "}"


def _joined(node: ast.JoinedStr) -> str:
    taken: list[str] = []
    return "".join(
        _placeholder(ast.unparse(part.value), taken)
        if isinstance(part, ast.FormattedValue)
        else ast.literal_eval(part)
        for part in node.values
    )


def _walk(node: ast.AST, labelling: bool = False) -> Found:
    match node:
        case ast.Expr(ast.Constant()) | ast.Assert() | ast.Compare():
            return
        case ast.keyword("doc") | ast.Assign([ast.Name("__all__")]) | ast.Call(ast.Name("TypeVar")):
            return
        case ast.Call(function) if _UNSEEN_CALLS.search(ast.unparse(function)):
            return
        case ast.Constant(str(text)) if is_prose(text, labelling):
            yield from _found(node.lineno, [text.replace("{}", "{number}")])
        case ast.JoinedStr(parts):
            if is_prose(text := _joined(node), labelling):
                yield from _found(node.lineno, [text])
            for part in parts:
                if isinstance(part, ast.FormattedValue):
                    yield from _walk(part.value)
        case ast.Call(ast.Name(name), [first, *rest], keywords) if name in _LABELLING:
            yield from _walk(first, True)
            for other in (*rest, *keywords):
                yield from _walk(other)
        case _:
            inherited = labelling and isinstance(node, ast.Tuple | ast.IfExp)
            types = [getattr(node, name, None) for name in ("annotation", "returns")]
            for child in ast.iter_child_nodes(node):
                if child not in types:
                    yield from _walk(child, inherited)


def python(file: IO[bytes], *_: Any, **_options: Any) -> Found:
    """Every string and f-string that reads as prose, docstrings aside."""
    return _walk(ast.parse(file.read()))


def script(file: IO[bytes], *_: Any, **_options: Any) -> Found:
    """The first argument of each `t(...)`."""
    for line, code in enumerate(file.read().decode().splitlines(), 1):
        yield from _found(line, re.findall(r'\bt\("([^"]+)"', code))


def template(file: IO[bytes], *_: Any, **_options: Any) -> Found:
    """The runs of text between tags and statements, the labels, and the strings in expressions."""
    source = re.sub(r"<script.*?</script>|<kbd>.*?</kbd>", _BREAK, file.read().decode(), flags=re.S)
    for _line, kind, token in jinja2.Environment().lex(source):
        if kind == "string" and is_prose(token[1:-1]):
            yield from _found(0, [token[1:-1]])
    codes = re.findall(r"\{\{(.*?)\}\}", source, re.S)
    numbers = iter(range(len(codes)))
    source = re.sub(r"\{\{.*?\}\}", lambda _: f"{{{next(numbers)}}}", source, flags=re.S)
    source = re.sub(r"\{%.*?%\}", _BREAK, source, flags=re.S)
    source = re.sub(r"<strong[^>]*>\{\d+\}</strong>", _BREAK, source)
    labels = re.findall(r' (?:aria-label|title|alt)="([^"]*)"', source)
    for tag, sign in _EMPHASIS.items():
        source = re.sub(f"</?{tag}>", sign, source)
    for run in (*labels, *re.split(f"<[^>]*>|{_BREAK}", source)):
        run = re.sub(r"^[\s.]*\*\*([^*]*)\*\*\s*$", r"\1", html.unescape(run))
        if is_prose(run, labelling=True):
            yield from _found(0, [_named(run, codes)])


def _named(run: str, codes: list[str]) -> str:
    taken: list[str] = []
    return PLACEHOLDER.sub(lambda number: _placeholder(codes[int(number[1])], taken), run)


def preset(file: IO[bytes], *_: Any, **_options: Any) -> Found:
    """The title and the description."""
    document = json.load(file)
    return _found(0, [document["title"], document["description"]])


def lesson(file: IO[bytes], *_: Any, **_options: Any) -> Found:
    """Each title, choice and paragraph."""
    document = tomllib.load(file)
    texts = [document["title"], document["summary"]]
    for step in document["steps"]:
        texts += [step["question"], *step["choices"], step["explanation"]]
    paragraphs = (paragraph for text in texts for paragraph in text.split("\n\n"))
    return _found(0, (text for text in paragraphs if re.search("[A-Za-z]{2}", text)))
