"""The command ``erpcourse analyze``."""

from __future__ import annotations

import argparse
from pathlib import Path

import matplotlib

from .data import listening
from .run import analyze
from .starter import start_plan


def main(args: argparse.Namespace) -> int:
    """Start a plan, or run one."""
    if args.init is not None:
        start_plan(args.init, path := args.plan or Path("plan.toml"), args.overwrite)
        print(f"Fill in {path} with a text editor, and then run: erpcourse analyze {path}")
        return 0
    if args.plan is None:
        raise ValueError("Name a plan file, or start one with: erpcourse analyze --init PATTERN")
    matplotlib.use("agg")
    out = args.out or Path("power" if args.power else "results")
    with listening([]):  # the lines below say it all, without Python's file names
        if args.power:
            lines = [
                str(analyze(args.plan, out=out, overwrite=args.overwrite, power=True).report())
            ]
        else:
            analysis = analyze(args.plan, out=out, overwrite=args.overwrite)
            lines = [*(f"Notice: {text}" for text in analysis.notices), repr(analysis)]
    text = "\n".join([*lines, f"The report is {out / 'report.html'}"])
    print(text.replace("−", "-").replace("α", "alpha"))  # which Windows-1252 lacks
    return 0
