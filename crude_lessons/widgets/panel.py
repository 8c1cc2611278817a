"""The frame that every widget shares."""

import gc
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from math import floor, log10
from typing import Any

import ipywidgets as w
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..data.display import html_text

DPI = 96

# Figures set off the garbage collector. Without this, it would also walk every object of the
# libraries loaded so far, and stall one redraw in ten.
gc.freeze()


class Panel:
    """Controls above a message and a picture.

    `draw(figure, **settings)` paints on a fresh figure, and returns the message. With `button`,
    it waits for a click rather than following the controls.
    """

    def __init__(
        self, draw: Callable[..., str], controls: Mapping[str, Any], *, button: bool = False
    ) -> None:
        self.controls = dict(controls)
        self.message = ""
        self.error: Exception | None = None
        self._draw, self._held, self._started = draw, False, False
        self._canvas: Any = FigureCanvasAgg(Figure())
        self._text = w.HTML(layout={"min_height": "3em"})
        self._image = w.Image(
            format="png", layout={"max_width": "100%", "align_self": "flex-start"}
        )
        self._frame = w.VBox([self._image])
        self._button = w.Button(description="Solve", button_style="primary") if button else None
        for control in self.controls.values():
            control.observe(self._changed, "value")
        row = w.HBox(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        if self._button:
            self._button.on_click(lambda _: self.refresh())
        self.widget = w.VBox(
            [part for part in (row, self._button, self._text, self._frame) if part]
        )

    @property
    def picture(self) -> bytes:
        """The PNG on show; empty if there is only a message."""
        return bytes(self._image.value)

    def set(self, **settings: Any) -> "Panel":
        """Move controls from code, and draw once."""
        with self.holding():
            for name, value in settings.items():
                self.controls[name].value = value
        self.refresh()
        return self

    @contextmanager
    def holding(self) -> Iterator[None]:
        """Let controls change without a redraw."""
        held, self._held = self._held, True
        try:
            yield
        finally:
            self._held = held

    def say(self, message: str) -> None:
        """Show a message, as plain text."""
        self.message = message
        self._text.value = html_text(message)

    def refresh(self) -> None:
        """Draw for the current settings. A failure gives a message and no picture."""
        # Without pyplot, nothing else keeps the figure or shows it a second time.
        figure, png = Figure(figsize=(8.5, 3.4), dpi=DPI, layout="constrained"), BytesIO()
        self._canvas.figure = figure  # one canvas throughout, as it remembers the sizes of texts
        figure.set_canvas(self._canvas)
        self._frame.layout.opacity, self.error = "0.3", None
        first, self._started = not self._started, True
        try:
            message = self._draw(figure, **{name: c.value for name, c in self.controls.items()})
            if figure.axes:
                self._canvas.print_png(png, pil_kwargs={"compress_level": 1})
                self._frame.layout.min_height = f"{figure.bbox.height:.0f}px"  # against flicker
        except KeyboardInterrupt:
            if first:  # part of a running cell, which Stop must end
                raise
            message, png = "Stopped.", BytesIO()
        except Exception as error:
            self.error, png = error, BytesIO()
            message = (
                str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
            )
        self._show(png.getvalue(), message)

    def _changed(self, _change: object) -> None:
        if self._held:
            return
        if self._button:
            self._show(b"", "The settings have changed. Press Solve.")
        else:
            self.refresh()

    def _show(self, png: bytes, message: str) -> None:
        self._image.value = png
        self._image.layout.display = None if png else "none"
        self._frame.layout.opacity = "1"
        self.say(message)

    def _ipython_display_(self) -> None:
        """Show the live widget, with a still picture for readers who have no kernel."""
        if not self._started:
            self.refresh()
        bundle = self.widget._repr_mimebundle_() | {
            "text/plain": "Run this cell to use the widget."
        }
        if self.picture:
            bundle["image/png"] = b64encode(self.picture).decode()
        display(bundle, raw=True)  # type: ignore[no-untyped-call]


def slider(label: str, value: float, low: float, high: float, step: float) -> Any:
    """Make a slider that reaches `value`. It acts when it is let go."""
    whole = all(isinstance(x, int) for x in (value, low, high, step))
    return (w.IntSlider if whole else w.FloatSlider)(
        value=value,
        min=min(low, value),
        max=max(high, value),
        step=step,
        continuous_update=False,
        readout_format="d" if whole else f".{max(2, -floor(log10(step)))}f",
        **_labelled(label),
    )


def choice(label: str, options: Any, value: Any) -> Any:
    """Make a drop-down list."""
    return w.Dropdown(options=options, value=value, **_labelled(label))


def _labelled(label: str) -> dict[str, Any]:
    # MathJax would read the text between two dollar signs.
    return {
        "description": label.replace("$", r"\$") if label.count("$") > 1 else label,
        "style": {"description_width": "165px"},
        "layout": {"width": "410px"},
    }
