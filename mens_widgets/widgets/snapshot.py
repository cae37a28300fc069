"""A plain copy of the last result, which a saved notebook shows where the widget cannot be."""

from __future__ import annotations

import base64
from functools import lru_cache
from html import escape
from typing import Any

from IPython.display import display

from .pictures import Picture
from .state import State
from .views.elements import theme_of
from .views.subject import curves_picture, network_picture

_LIVE = "<p>This is a saved copy. Run the cell for the live workbench.</p>"


class Snapshot:
    """An output under the workbench. The page hides it for as long as the kernel answers."""

    def __init__(self, css_class: str) -> None:
        self._class = css_class
        self._shown: tuple[Any, ...] | None = None

    def display(self, state: State) -> None:
        self._shown = _substance(state)
        display(self._bundle(state), raw=True, display_id=self._class)

    def update(self, state: State) -> None:
        if self._shown is not None and not state.job and _substance(state) != self._shown:
            self._shown = _substance(state)
            display(self._bundle(state), raw=True, display_id=self._class, update=True)

    def _bundle(self, state: State) -> dict[str, str]:
        result, design = state.result, state.reading.design
        problem = result.problem if result else state.valid
        text = "The stream tables are not complete yet."
        pictures, table = [], ""
        if problem:
            text = f"{problem.name}. {result.summary() if result else 'Not solved yet.'}"
            text += " (The problem was edited after this solve.)" if state.stale else ""
            pictures.append(curves_picture(state, problem))
        if result and result.network:
            pictures.append(network_picture(state, result))
            table = result.exchangers.to_html(float_format="{:.5g}".format)
        if design:
            pictures.append(network_picture(state, design, "design"))
        images = [picture.drawn(theme_of(state)) for picture in pictures]
        tags = "".join(
            f'<img alt="{picture.name}" width="{image.width * 9 // 8}" src="{image.uri}">'
            for picture, image in zip(pictures, images, strict=True)
        )
        # The last two classes stop MathJax from reading "$ ... $" as a formula.
        classes = f"{self._class} tex2jax_ignore mathjax_ignore"
        html = f'<div class="{classes}"><p>{escape(text)}</p>{tags}{table}{_LIVE}</div>'
        bundle = {"text/plain": text, "text/html": html}
        if result and result.network:  # for exports that take no HTML, such as PDF
            bundle["image/png"] = _png(network_picture(state, result))
        return bundle


@lru_cache(maxsize=2)
def _png(picture: Picture) -> str:
    return base64.b64encode(picture.file("png")).decode()


def _substance(state: State) -> tuple[Any, ...]:
    design = state.reading.design
    shown = (state.unit, state.component, theme_of(state))
    return state.result or state.valid, state.stale, design and design.network, shown
