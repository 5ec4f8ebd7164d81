"""The ``erpcourse`` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__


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
    add("--copy-only", action="store_true", help="do not start JupyterLab")
    add("--no-browser", action="store_true", help="print JupyterLab's address without opening it")

    text = "Run every lesson and build the website."
    add = commands.add_parser("build", help=text, description=text).add_argument
    add("--out", type=Path, default="_build", metavar="DIR", help="the site goes in DIR/html")
    add("--jobs", type=int, default=2, metavar="N", help="lessons to run at once (default: 2)")
    add("--pyodide", type=Path, metavar="DIR", help="put this copy of Pyodide into the site")

    text = "Run the papers' simulations into CSV files. Run it again to resume."
    add = commands.add_parser("replicate", help=text, description=text).add_argument
    add("papers", nargs="*", metavar="PAPER",
        help="brooks, bowman, koenig, coroiu, fields, or one study (default: all)")  # fmt: skip
    add("--scale", choices=["quick", "book", "paper"], default="quick", help="default: quick")
    add("--jobs", type=int, default=-1, metavar="N", help="processes (default: every core)")
    add("--out", type=Path, default="replication", metavar="DIR", help="default: %(default)s")
    add("--seed", type=int, default=0, help="default: 0")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--restart", action="store_true", help="replace these studies' earlier results in DIR")
    return parser


def _run(args: argparse.Namespace) -> int:
    if args.command == "lab":
        from .site.lessons import copy_lessons, open_lab

        kept = copy_lessons(args.folder, solutions=not args.no_solutions)
        print(f"The lessons are in {args.folder.resolve()}")
        if kept:
            caution = ", with any solutions in them" if args.no_solutions else ""
            print(f"{len(kept)} were there already and are left as they were{caution}.")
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
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words and words[0] == "lab" else len(words)
    args = _parser().parse_args(words[:split], argparse.Namespace(lab_options=words[split + 1 :]))
    try:
        return _run(args)
    except (ValueError, OSError, ImportError) as error:
        print(f"erpcourse: {error}", file=sys.stderr)
        return 1
