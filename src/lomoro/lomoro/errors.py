"""The one exception that users are meant to read."""


class InputError(ValueError):
    """Input that LOMORO refuses. The message names the file, the field and the mend."""
