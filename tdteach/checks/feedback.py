"""What an exercise answers."""

import html
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Feedback:
    """What a check answers: whether it is `ok`, and a `message` for the student."""

    ok: bool
    message: str

    @property
    def is_blank(self) -> bool:
        return self.message == BLANK.message

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return f"{'✓' if self.ok else '○' if self.is_blank else '✗'} {self.message}"

    def _repr_html_(self) -> str:
        color = "#009E73" if self.ok else "#999999" if self.is_blank else "#D55E00"
        look = f"border-left: 4px solid {color}; padding: 4px 10px"
        return f'<div style="{look}">{html.escape(repr(self))}</div>'


BLANK = Feedback(False, "This exercise is not attempted yet.")


class Mistake(Exception):
    """Ends a check early, with what to tell the student."""

    def __init__(self, message: str) -> None:
        self.feedback = Feedback(False, message)
