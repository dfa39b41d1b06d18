"""Readers that fail in each way that the fuzzer must notice."""

import ctypes
import os
import tempfile
import time

from apps.compliance.errors import InputError


def raising(data):
    return data[len(data)]


def aborting(data):
    os.abort()


def segfaulting(data):
    ctypes.string_at(0)


def spinning(data):
    sum(range(10**12))  # one native call, in which Python handles no signal


def waiting(data):
    time.sleep(600)


def greedy(data):
    return len(b"a" * 100 * 2**20)


def politely_greedy(data):
    try:
        return b"a" * (2**32 + len(data))
    except MemoryError:
        raise InputError("il file è danneggiato") from None


def mute(data):
    raise InputError("")


def giving_nan(data):
    return {"rows": [(1.0, float("nan"))]}


def giving_nul(data):
    raise InputError("il nome «\0» è sbagliato")


def littering(data):
    tempfile.mkstemp()
