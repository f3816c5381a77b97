"""The errors a user can cause or meet. The command line shows them without a traceback."""


class TcgaCutsError(Exception):
    """A failure whose message says what went wrong and what to do."""

    exit_status = 1


class InputError(TcgaCutsError, ValueError):
    """A file, option or array that cannot be used as given."""

    exit_status = 2


class DownloadError(TcgaCutsError):
    """Data could not be fetched; the message lists what is missing."""
