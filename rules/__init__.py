"""The built-in rule modules, one to a folder. The engine finds them by entry point, like any other."""
