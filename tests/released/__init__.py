"""A user's program against release 0.1.0, with that release's numbers.

Additions pass. A failure means that someone's script, link or folder broke, so mend the package
and leave the literals as they are.
"""
