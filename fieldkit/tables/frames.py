"""A data frame that stands where a file would."""

import hashlib
import sys
from typing import Annotated, Any

from pydantic import GetCoreSchemaHandler, WrapValidator


class Frame:
    """The cells of a data frame as they were when it was given, and the ``name`` that messages call it by.

    Its repr holds the hash of the cells, so settings that name a changed frame are changed settings.
    """

    def __init__(self, frame: Any, place: str = "") -> None:
        from fieldkit.tables.frame_cells import pack

        self.name = f"DataFrame({place})" if place else "DataFrame"
        self.cells = pack(frame, self.name)
        self.sha256 = hashlib.sha256(self.cells).hexdigest()

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<{self.name} {self.sha256[:24]}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Frame) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> Any:
        # Anything else fails as text does, so that the errors of a study file never speak of frames.
        return handler.generate_schema(Annotated[str, WrapValidator(_frame_or_text)])


def _frame_or_text(value: Any, as_text: Any) -> Any:
    return value if isinstance(value, Frame) else as_text(value)


def is_frame(value: object) -> bool:
    """Whether it is a `Frame`, or a pandas frame or series. This does not load pandas."""
    pandas = sys.modules.get("pandas")
    kinds = (getattr(pandas, name, Frame) for name in ("DataFrame", "Series"))
    return isinstance(value, (Frame, *kinds))
