"""A file that cannot be trusted as a whole."""

from transforms.errors import FleetcareError
from transforms.messages import Message


class FileRefused(FleetcareError):
    def __init__(self, message: Message) -> None:
        super().__init__(str(message))
        self.message = message
