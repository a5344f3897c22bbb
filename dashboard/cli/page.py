"""The host's commands: `app` serves the page, and `studies` lists what it has stored."""

import os
import socket
from argparse import Namespace
from datetime import datetime
from pathlib import Path

from dashboard.cli import terminal
from dashboard.study import hosting
from dashboard.study.store import StoreError
from solver import InputError

_PACKAGE = Path(__file__).resolve().parents[1]
_EVERY_INTERFACE = ("0.0.0.0", "::")
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


def serve(arguments: Namespace) -> int:
    from streamlit.web import cli

    _check_address(arguments.host, arguments.port)
    choose_store(arguments)
    choose_router(arguments)
    if arguments.host not in _THIS_MACHINE:
        terminal.note("The page has no login: anyone who can reach this address can use it.")
    cli.main(["run", str(_script()), *streamlit_options(arguments)], standalone_mode=False)
    return terminal.DONE


def list_studies(arguments: Namespace) -> int:
    choose_store(arguments)
    if (store := hosting.configured_store()) is None:
        raise InputError("The store is none, so it has no studies. Give its folder with --store.")
    try:
        entries = store.all_entries()
    except StoreError as fault:
        raise InputError(str(fault)) from fault
    times = [datetime.fromtimestamp(entry.changed).astimezone() for entry in entries]
    if arguments.json:
        records = [
            {"name": one.name, "changed": time.isoformat(timespec="seconds")}
            | {"plans": one.scenarios, "study": one.id, "share": one.share}
            for one, time in zip(entries, times, strict=True)
        ]
        terminal.show(terminal.as_json(records))
        return terminal.DONE
    blocks = (
        f"{one.name}\n  Changed {time:%Y-%m-%d %H:%M}. Saved plans: {one.scenarios}\n"
        f"  To change it:  ?study={one.id}\n  Only to look:  ?study={one.share}"
        for one, time in zip(entries, times, strict=True)
    )
    terminal.show("\n\n".join(blocks) or f"There is no study in {store.path}.")
    return terminal.DONE


def choose_store(arguments: Namespace) -> None:
    """The page's script takes no arguments, so the flags reach it through the environment."""
    if arguments.store is not None:
        folder = arguments.store.strip()
        if not folder or (folder.lower() != "none" and Path(folder).expanduser().is_file()):
            raise InputError(f"--store is {folder!r}, which is no folder. Give a folder, or none.")
        os.environ[hosting.FOLDER_VARIABLE] = folder
    if arguments.store_limit is not None:
        os.environ[hosting.LIMIT_VARIABLE] = str(arguments.store_limit)
    hosting.configured_store()  # refuses a bad limit now, and not at the first visit


def choose_router(arguments: Namespace) -> None:
    if (url := hosting.router() if arguments.router is None else arguments.router) is not None:
        from solver.roads import check_router  # Slow to import.

        check_router(url)
        os.environ[hosting.ROUTER_VARIABLE] = url


def streamlit_options(arguments: Namespace) -> list[str]:
    options = [f"--server.address={arguments.host}"]
    if arguments.port is not None:
        options.append(f"--server.port={arguments.port}")
    if arguments.no_browser:
        options.append("--server.headless=true")
    if arguments.host in _EVERY_INTERFACE and "STREAMLIT_BROWSER_SERVER_ADDRESS" not in os.environ:
        # Without a name to print, Streamlit asks a web service for this machine's address.
        options.append(f"--browser.serverAddress={socket.gethostname()}")
    return options


def _script() -> Path:
    """Streamlit reads the theme from the .streamlit folder beside the script."""
    installed = _PACKAGE / "installed" / "app.py"
    return installed if installed.exists() else _PACKAGE.parent / "app.py"


def _check_address(host: str, port: int | None) -> None:
    if not host.strip():
        raise InputError("--host is empty. Give an address of this machine, or leave it out.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, TypeError) as error:  # TypeError is for a name that cannot be encoded
        where = host if port is None else f"{host}, port {port}"
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "unknown address"
        raise InputError(
            f"The page cannot listen on {where} ({cause}). Choose another --port or --host."
        ) from error
