"""The examples in the README and the docs. docs/development.md gives the conventions."""

import doctest
import importlib
import re
import shlex
from pathlib import Path

import pytest

import solver
from dashboard.cli import main
from dashboard.cli.arguments import parse
from dashboard.study import link
from solver.model.parameters import Parameters, SearchOptions
from solver.model.settings import Choice, declarations

ROOT = Path(__file__).parents[1]
FILES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = {page.relative_to(ROOT).as_posix().removeprefix("docs/"): page for page in FILES}
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:\$ )?(?:\S*/)?robust-pmedian (.*)\n", re.MULTILINE)


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def has_examples(name):
    blocks = BLOCK.findall(text_of(name))
    return any(kind in ("python", "pycon") or COMMAND.search(code) for kind, _, code in blocks)


def can_run(arguments):
    if arguments.command in ("app", "studies") or getattr(arguments, "scheduler", None):
        return False
    if arguments.router:
        return False
    files = (arguments.places, arguments.costs, arguments.sites, arguments.roads, *arguments.hazard)
    sources = filter(None, files)
    return all(
        re.fullmatch(r"slovakia-\w+|straight|driving", one) or Path(one).exists() for one in sources
    )


def run_commands(kind, code, capsys):
    _, *parts = COMMAND.split(code.replace("\\\n", " "))
    for line, expected in zip(parts[::2], parts[1::2], strict=True):
        words = shlex.split(re.split(r" [|>] ", line)[0], comments=True)
        if not can_run(parse(words)):
            assert kind != "console", f"The output of `{line}` cannot be checked."
            continue
        capsys.readouterr()
        status = main(words)
        out, err = capsys.readouterr()
        assert status == 0, f"{line}\n{err}"
        if kind == "console":
            assert doctest.OutputChecker().check_output(expected, out, doctest.ELLIPSIS), out


def run_session(code, names, page):
    session = doctest.DocTestParser().get_doctest(code, names, page, page, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(session, out=report.append, clear_globs=False).failed, "".join(report)
    names.update(session.globs)


@pytest.mark.parametrize("page", [name for name in PAGES if has_examples(name)])
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, title, code in BLOCK.findall(text_of(page)):
        if title:
            Path(title).write_text(code, encoding="utf-8")
        elif kind == "pycon":
            run_session(code, names, page)
        elif kind == "python":
            exec(code, names)
        else:
            run_commands(kind, code, capsys)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", text_of(page)))
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []


def test_the_public_names_exist_and_include_all_that_solver_exports():
    rows = re.findall(
        r"^\| `(solver[.\w]*)` \| (.*) \|$", text_of("reference/python-api.md"), re.MULTILINE
    )
    public = {module: re.findall(r"\w+", names) for module, names in rows}
    assert set(public["solver"]) == set(solver.__all__)
    for module, names in public.items():
        assert set(names) <= set(dir(importlib.import_module(module)))


@pytest.mark.parametrize(
    "command", ["app", "studies", "solve", "evaluate", "fewest", "costs", "sweep"]
)
def test_every_flag_is_documented(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(r"^  (--?[a-z-]+)", capsys.readouterr().out, re.MULTILINE)) - {"-h"}
    page = text_of(
        "guides/hosting.md" if command in ("app", "studies") else "reference/command-line.md"
    )
    assert flags
    assert flags <= set(re.findall(r"`(--?[a-z-]+)", page))


def rows_of(page):
    """The cells of each row of a page's tables, by every name in backticks in its first cell."""
    rows = [
        line.strip("| ").split(" |") for line in text_of(page).splitlines() if line[:3] == "| `"
    ]
    return {name: row for row in rows for name in re.findall(r"`([\w-]+)[^`]*`", row[0])}


def check_row(row, setting):
    """Its default stands in the second cell, and it names every choice."""
    usual = "" if setting.default in (None, ()) else setting.kind.write(setting.default)
    assert row[1].strip(" `") == usual, setting.name
    if isinstance(setting.kind, Choice):
        assert set(setting.kind.choices) <= set(re.findall(r"`([\w-]+)`", " ".join(row)))


def test_the_link_parameters_are_documented_as_they_are_declared():
    rows = rows_of("reference/links.md")
    assert rows.keys() == {*link.PARAMETERS, *link.ROW_LISTS, "study", "data"}
    for name, setting in link.PARAMETERS.items():
        check_row(rows[name], setting)


def test_the_flags_of_the_model_and_the_search_are_documented_as_they_are_declared():
    rows = rows_of("reference/command-line.md")
    for setting in (declarations(Parameters) | declarations(SearchOptions)).values():
        check_row(rows[setting.flag], setting)
