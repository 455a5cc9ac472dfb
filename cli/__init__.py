"""The `corpus` command. The library raises; only this package prints and exits."""
