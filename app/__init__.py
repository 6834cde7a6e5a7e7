"""What people touch: the dashboard and the command line. Installed as `ratchet_lab`.

Nothing in here is a programming interface; that is the `simulation` package.
"""
