"""The parts of a self-contained page. Whatever is passed as text is escaped here, and nowhere else."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 1060px; margin: 2em auto; padding: 0 1em }
h1 { margin-bottom: .2em } h2 { margin: 1.6em 0 .3em; font-size: 1.15em }
.verdict { padding: .7em 1em; border-left: 5px solid; font-size: 1.1em }
.good { border-color: #2a8a4a; background: #edf8f0 } .bad { border-color: #c0392b; background: #fcefed }
table { border-collapse: collapse; margin: .8em 0 } th { border-bottom: 1px solid #8a94a3 }
th, td { padding: .2em 1.2em .2em 0; text-align: left; vertical-align: top; overflow-wrap: break-word }
img { max-width: 100% } pre { background: #f3f5f8; padding: 1em; overflow-x: auto }
"""


def page(title: str, parts: Iterable[str]) -> str:
    """Return a whole page from parts made by the functions below."""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>\n<body><h1>{escape(title)}</h1>\n"
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def verdict(text: str, *, good: bool) -> str:
    """Return the page's headline."""
    return f'<p class="verdict {"good" if good else "bad"}">{escape(text)}</p>'


def section(heading: str, text: str = "") -> str:
    """Return a heading and its paragraph."""
    return f"<h2>{escape(heading)}</h2>" + (f"<p>{escape(text)}</p>" if text else "")


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table; with no `columns` it has no heading row."""
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table>{head and f'<tr>{head}</tr>'}{body}</table>"


def listing(text: str) -> str:
    """Return text in a fixed-width block."""
    return f"<pre>{escape(text)}</pre>"


def picture(figure: Figure, description: str) -> str:
    """Return a figure as an embedded image."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    encoded = base64.b64encode(image.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{encoded}">'
