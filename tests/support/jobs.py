"""Functions for worker processes, which import them by name."""

import os


def square_or_fail(number):
    if number == 150:
        os._exit(3)
    if number == 151:
        raise ZeroDivisionError("by request")
    print("noise on standard output")
    return number * number
