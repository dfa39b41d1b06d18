"""The one exception that means "the user's input is at fault"."""


class InputError(ValueError):
    """Input that cannot be used. The message is in Italian, names the cause and is shown to the user as it is.

    Pages show it beside the form, the API answers 400 with it, and commands print it with no traceback.
    """
