"""The flags of `app`."""

import argparse

from dashboard.cli.flag_values import whole


def add_serving_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--host", default="localhost", help="address to listen on (default: localhost)")
    add("--port", type=_port, help="default: the first free one from 8501")
    add("--no-browser", action="store_true", help="do not open a browser")
    add(
        "--store",
        metavar="DIR",
        help="folder that keeps the studies, or none (default: the user's data folder)",
    )
    add("--store-limit", metavar="MB", type=_megabytes, help="its largest size (default: 2000)")
    add("--router", metavar="URL", help="an OSRM server that visitors can take car minutes from")


def _megabytes(text: str) -> int:
    if (size := whole(text)) < 1:
        raise argparse.ArgumentTypeError(f"{size} MB holds nothing. Give 1 or more")
    return size


def _port(text: str) -> int:
    if not 1 <= (port := whole(text)) <= 65535:
        raise argparse.ArgumentTypeError(f"{port} is no port. Give a number from 1 to 65535")
    return port
