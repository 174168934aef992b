"""What `growth` hands to later analyses, besides its life-history values."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Growth:
    """``method`` is "nslca", "elefan" or "age_length"; "" if only weight or maturity was fitted.

    ``reliable`` is False when the data cannot tell growth, and nothing should then rest on the curve.
    ``doubts`` gives the reasons, as sentences for the user.
    """

    method: str
    reliable: bool
    doubts: tuple[str, ...] = ()
