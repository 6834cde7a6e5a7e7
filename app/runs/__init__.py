"""A visitor's run, its pace and its rooms. Nothing here knows a socket or a widget."""
