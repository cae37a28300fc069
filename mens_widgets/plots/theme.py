"""The colours of the figures. Shape and line style repeat whatever a colour says."""

from dataclasses import dataclass

from ..schema import InputError, suggestion


@dataclass(frozen=True)
class Theme:
    """Colours by their role."""

    paper: str
    ink: str
    muted: str  #: secondary text
    rule: str  #: borders and guides
    shade: str
    rich: str
    lean: str
    fault: str


THEMES = {
    "light": Theme(
        "#ffffff", "#1a1a1a", "#595959", "#b8b8b8", "#efefef", "#b8480a", "#0b5394", "#c00030"
    ),
    "dark": Theme(
        "#111111", "#f0f0f0", "#b5b5b5", "#5c5c5c", "#262626", "#ffa05c", "#74b9ff", "#ff7088"
    ),
}


def theme_named(name: str) -> Theme:
    if name not in THEMES:
        raise InputError(f"There is no theme {name!r}. {suggestion(name, THEMES)}")
    return THEMES[name]
