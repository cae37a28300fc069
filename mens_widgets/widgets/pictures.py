"""Figures as images. One that has been drawn is not drawn again while it stays the same."""

from __future__ import annotations

import base64
import threading
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from ..network import Check
from ..plots import render
from ..problem import Problem
from ..solving.result import Result

_drawing = threading.Lock()  # matplotlib's text caches are not safe to share between threads


class Image(NamedTuple):
    uri: str  #: of an SVG, which is quicker to make than a PNG and stays sharp when enlarged
    width: int  #: in points


class Picture:
    """A call of a plot function. `name` is the stem of its file."""

    def __init__(
        self, name: str, plot: Callable[..., Figure], subject: Any, *more: Any, **options: Any
    ) -> None:
        self.name, self._plot, self._options = name, plot, options
        self._arguments = (subject, *more)
        self._key = (plot, _identity(subject), more, tuple(sorted(options.items())))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Picture) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def file(self, file_format: str) -> bytes:
        """For a download, which is in the light theme whatever the page's is."""
        with _drawing:
            return render(self.figure("light"), file_format)

    def figure(self, theme: str) -> Figure:
        return self._plot(*self._arguments, theme=theme, **self._options)

    def drawn(self, theme: str) -> Image:
        return _image(self, theme)


def _identity(subject: Any) -> object:
    """A result's bound and time are in no figure."""
    if isinstance(subject, Result | Check) and subject.network:
        return type(subject), subject.problem, subject.network
    return subject if isinstance(subject, Problem) else id(subject)


@lru_cache(maxsize=32)
def _image(picture: Picture, theme: str) -> Image:
    with _drawing:
        figure = picture.figure(theme)
        svg = base64.b64encode(render(figure, "svg")).decode()
    return Image(f"data:image/svg+xml;base64,{svg}", round(72 * figure.get_figwidth()))
