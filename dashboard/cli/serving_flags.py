"""The flags of `app`."""

import argparse

from dashboard.cli.flag_values import whole


def add_serving_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--host", default="localhost", help="address to listen on (default: localhost)")
    add("--port", type=_port, help="default: the first free one from 8501")
    add("--no-browser", action="store_true", help="do not open a browser")


def _port(text: str) -> int:
    if not 1 <= (port := whole(text)) <= 65535:
        raise argparse.ArgumentTypeError(f"{port} is no port. Give a number from 1 to 65535")
    return port
