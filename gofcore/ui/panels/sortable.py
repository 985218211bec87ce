"""A long table that shows numbers as people write them, and still sorts them as numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from gofcore.plots import theme

# A taller table ends on half a row, which shows that it scrolls.
_MOST_ROWS, _HEIGHT = 10, 405
_LETTER, _PADDING, _WIDEST = 7, 16, 260


def table(
    written: pd.DataFrame,
    numbers: pd.DataFrame,
    keys: Mapping[str, str],
    description: str,
    *,
    marked: Sequence[bool] = (),
    helps: Mapping[str, str] | None = None,
) -> None:
    """Show `written`. `keys` names the column of `numbers` by which each of its columns sorts."""
    frame = written.assign(**{shown: numbers[key] for shown, key in keys.items()})
    styled = frame.style
    for shown in keys:
        texts = dict(zip(frame[shown], written[shown], strict=True))
        styled.format(texts.get, subset=[shown], na_rep="")
    shade = f"background-color: {theme.fill('model', 0.16)}"
    styled.map(
        lambda _: shade, subset=([i for i, mark in enumerate(marked) if mark], frame.columns)
    )
    columns: dict[str, Any] = {name: {"help": about} for name, about in (helps or {}).items()}
    # Words are never cut short, as they would be at Streamlit's own widths.
    for name in written.columns.difference(list(keys)):
        longest = max([len(name), *(len(str(cell)) for cell in written[name])])
        width = min(_PADDING + _LETTER * longest, _WIDEST)
        columns[name] = {**columns.get(name, {}), "width": width}
    st.dataframe(
        styled,
        hide_index=True,
        height="content" if len(frame) <= _MOST_ROWS else _HEIGHT,
        column_config=columns,
        placeholder="–",
        alt=description,
    )
