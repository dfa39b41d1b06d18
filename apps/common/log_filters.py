"""What is taken out of a log line before it is written."""

import logging


class WithoutRequest(logging.Filter):
    """Drops the request that Django attaches to an error: its address can hold a search for somebody's name."""

    def filter(self, record: logging.LogRecord) -> bool:
        vars(record).pop("request", None)
        return True
