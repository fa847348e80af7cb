"""Mistakes that a user can mend. The command line prints them without a traceback."""


class FleetcareError(Exception):
    """The work could not be done, for a reason that the message gives in plain words."""

    exit_code = 1


class UsageError(FleetcareError):
    """A wrong call or wrong settings."""

    exit_code = 2
