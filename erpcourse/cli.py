"""The ``erpcourse`` command."""

import argparse
import importlib
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__

# Commands whose module has a main(args) that returns the exit status.
_MODULES = {"analyze": "erpcourse.analysis.command", "assignment": "erpcourse.teach.assignment"}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="erpcourse", description="ERP statistics by simulation.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    text = "Copy the lessons to a working folder and open JupyterLab. Existing files are kept."
    more = "Options after -- go to JupyterLab, as in: erpcourse lab -- --port=9000"
    add = commands.add_parser("lab", help=text, description=text, epilog=more).add_argument
    add("folder", nargs="?", type=Path, default="erpcourse-lessons", metavar="DIR",
        help="the working folder (default: %(default)s)")  # fmt: skip
    add("--no-solutions", action="store_true", help="make a hand-out copy, without solutions")
    add("--update", action="store_true", help="put new copies beside those that are out of date")
    add("--copy-only", action="store_true", help="do not start JupyterLab")
    add("--no-browser", action="store_true", help="print JupyterLab's address without opening it")

    text = "Run every lesson and build the website."
    add = commands.add_parser("build", help=text, description=text).add_argument
    add("--out", type=Path, default="_build", metavar="DIR", help="the site goes in DIR/html")
    add("--jobs", type=int, default=2, metavar="N", help="lessons to run at once (default: 2)")
    add("--pyodide", type=Path, metavar="DIR", help="put this copy of Pyodide into the site")

    text = "Run the analysis in a plan file, and write its report."
    add = commands.add_parser("analyze", help=text, description=text).add_argument
    add("plan", nargs="?", type=Path, metavar="PLAN", help="the plan file, such as plan.toml")
    add("--out", type=Path, metavar="DIR", help="default: results, or with --power, power")
    add("--power", action="store_true", help="simulate the plan's [power] table; needs no data")
    add("--overwrite", action="store_true", help="replace earlier results in DIR")
    add("--init", metavar="PATTERN", help="start a plan for the files that match this pattern")

    text = "Make each student a dataset with a hidden truth, and the instructor a key."
    add = commands.add_parser("assignment", help=text, description=text).add_argument
    add("roster", type=Path, metavar="ROSTER", help="a file of the students' identifiers")
    add("--secret-file", type=Path, required=True, metavar="FILE",
        help="a file that holds a secret phrase of the instructor's")  # fmt: skip
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write")

    text = "Run the papers' simulations into CSV files. Run it again to resume."
    add = commands.add_parser("replicate", help=text, description=text).add_argument
    add("papers", nargs="*", metavar="PAPER",
        help="brooks, bowman, koenig, coroiu, fields (the default), validity, a study")  # fmt: skip
    add("--scale", choices=["quick", "book", "paper"], default="quick", help="default: quick")
    add("--jobs", type=int, default=-1, metavar="N", help="processes (default: every core)")
    add("--out", type=Path, default="replication", metavar="DIR", help="default: %(default)s")
    add("--seed", type=int, default=0, help="default: 0")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--restart", action="store_true", help="replace these studies' earlier results in DIR")
    return parser


def _run(args: argparse.Namespace) -> int:
    if args.command in _MODULES:
        return importlib.import_module(_MODULES[args.command]).main(args)
    if args.command == "lab":
        from .site.lessons import hand_out, open_lab

        print(
            hand_out(args.folder, solutions=not args.no_solutions, update=args.update), flush=True
        )
        options = ["--no-browser"] * args.no_browser + args.lab_options
        return 0 if args.copy_only else open_lab(args.folder, options)
    if args.command == "build":
        from .site.build import build

        print(f"Open {build(args.out, n_jobs=args.jobs, pyodide=args.pyodide).as_uri()}")
        return 0
    from .studies.catalog import PAPERS
    from .studies.replicate import replicate

    try:
        tables = replicate(
            args.papers or PAPERS,
            args.out,
            scale=args.scale,
            seed=args.seed,
            n_jobs=args.jobs,
            scheduler=args.scheduler,
            restart=args.restart,
        )
    except KeyboardInterrupt:
        print("\nFinished work is kept. Run the command again (no --restart).", file=sys.stderr)
        return 130
    print(f"{len(tables)} tables are in {args.out}")
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks many characters
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words and words[0] == "lab" else len(words)
    args = _parser().parse_args(words[:split], argparse.Namespace(lab_options=words[split + 1 :]))
    try:
        return _run(args)
    except (ValueError, OSError, ImportError) as error:
        cause = str(error)
        if isinstance(error, OSError) and error.filename:
            cause = f"{error.strerror}: {str(error.filename)!r}. Check the path."
        print(f"erpcourse: {cause}", file=sys.stderr)
        return 1
