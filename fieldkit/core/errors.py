"""The one exception that users see."""


class InputError(ValueError):
    """Data or settings that cannot be used.

    The message is already translated. It gives the cause, the place (file, row, column, value) and the
    remedy, so the command prints it without a traceback.
    """
