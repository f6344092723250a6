"""This module starts the `ecgc` command, which is also `python -m ecgc`."""

import sys


def main() -> None:
    """Run the command, or say which package it lacks."""
    try:
        from ecgc import cli
    except ModuleNotFoundError as error:
        sys.exit(f"error: the command line needs the package {error.name}, which is not installed")
    cli.main()


if __name__ == "__main__":
    main()
