"""Passes the extension module's warnings to `warnings`, and its other messages to the logger `trifid`."""

import inspect
import logging
import traceback
import warnings


class TrifidWarning(UserWarning):
    """Something about a run that is allowed, but likely not meant."""


def warn(message: str) -> None:
    """Attributes the warning to the first caller outside the package, so that it is shown once for each such line."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(inspect.currentframe()))
    level = next((level for level, name in enumerate(modules, 1) if not name.startswith("trifid.")), 1)
    warnings.warn(message, TrifidWarning, stacklevel=level)


def log_messages(messages: list[str]) -> None:
    for message in messages:
        if "warning: " in message:
            warn(message.replace("warning: ", "", 1))
        else:
            logging.getLogger("trifid").info(message)
