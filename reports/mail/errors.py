"""The ways in which a message does not go out."""

from transforms.base.errors import FleetcareError


class NotSent(FleetcareError):
    """The message did not go out, and may if it is tried again."""


class Rejected(NotSent):
    """The server has refused this very message for good."""

    def __init__(self, reply: str, *, too_large: bool) -> None:
        super().__init__(reply)
        self.too_large = too_large
