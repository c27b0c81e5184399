"""One file for each kind of result.

Each defines a *view*, a record of the plain values that are shown, and makes an `Outline` of it.
"""
