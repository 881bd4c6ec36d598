"""Markdown, as the manual uses it, in man(7) macros."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

_FONTS = {"code_inline": "B", "strong": "B", "em": "I"}


def escaped(text: str) -> str:
    """Safe anywhere on a line. Hyphens and quotes stay ASCII, so that they can be pasted."""
    special = {"\\": r"\e", "-": r"\-", "'": r"\(aq", '"': r"\(dq", "`": r"\(ga", "~": r"\(ti"}
    return re.sub(r"^\.", r"\\&.", text.translate(str.maketrans(special)), flags=re.MULTILINE)


def bold(text: str) -> str:
    return rf"\fB{escaped(text)}\fR"


def verbatim(text: str) -> list[str]:
    return [".PP", ".RS 4", ".nf", escaped(text.rstrip("\n")), ".fi", ".RE"]


def from_markdown(text: str, section_level: int) -> list[str]:
    """Headings of `section_level` become sections, deeper ones subsections; higher ones go."""
    tree = SyntaxTreeNode(MarkdownIt("commonmark").enable("table").parse(text))
    return [line for node in tree.children for line in _block(node, section_level)]


def _block(node: SyntaxTreeNode, section_level: int) -> Iterator[str]:
    if node.type == "heading":
        level = int(node.tag[1])
        if level == section_level:
            yield f".SH {escaped(node.children[0].content.upper())}"
        elif level > section_level:
            yield f".SS {_inline(node)}"
    elif node.type == "paragraph":
        yield from (".PP", _inline(node))
    elif node.type in ("fence", "code_block"):
        yield from verbatim(node.content)
    elif node.type in ("bullet_list", "ordered_list"):
        for number, item in enumerate(node.children, 1):
            yield r".IP \(bu 3" if node.type == "bullet_list" else f".IP {number}. 3"
            yield "\n".join(_inline(paragraph) for paragraph in item.children)
    elif node.type == "table":
        yield from _table(node)
    else:
        raise ValueError(f"A {node.type} cannot go into a man page yet. Add it to {__file__}.")


def _table(table: SyntaxTreeNode) -> Iterator[str]:
    """As a tagged list, since a terminal is too narrow for columns of prose."""
    head, body = table.children
    titles = [_inline(cell) for cell in head.children[0].children][1:]
    for row in body.children:
        tag, *cells = (_inline(cell) for cell in row.children)
        if len(titles) > 1:
            cells = [f"{title}: {cell}" for title, cell in zip(titles, cells, strict=True) if cell]
        yield from (".TP", tag, "\n.br\n".join(cells))


def _inline(node: SyntaxTreeNode) -> str:
    if node.type in ("softbreak", "hardbreak"):
        return " "
    text = "".join(map(_inline, node.children)) if node.children else escaped(node.content)
    return rf"\f{_FONTS[node.type]}{text}\fR" if node.type in _FONTS else text
