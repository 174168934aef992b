"""A figure handed to a program, which keeps the house style and its language wherever it is shown or saved."""

import io

import matplotlib.figure
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg

from fieldkit.core.language import use_language
from fieldkit.report.style import DPI, house_style, localise_ticks
from fieldkit.study.results import Figure


class HouseFigure(matplotlib.figure.Figure):
    language: str | None = None

    def draw(self, renderer: RendererBase) -> None:
        # Ticks and their numbers are made only now.
        with house_style(), use_language(self.language):
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """Jupyter shows a plain figure only once pyplot has been used."""
        self.savefig(buffer := io.BytesIO(), format="png")
        return buffer.getvalue()


def drawn(figure: Figure, language: str) -> HouseFigure:
    with house_style(), use_language(language):
        picture = HouseFigure(figsize=figure.size, dpi=DPI, layout="constrained")
        picture.language = language
        FigureCanvasAgg(picture)
        figure.draw(picture)
        localise_ticks(picture)
    return picture
