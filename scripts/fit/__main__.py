"""Fits the bids to the files of a folder, or reports the regret on them. `make fit` does both."""

import argparse
from pathlib import Path

import regret
import survey
import weights

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("task", choices=["weights", "regret"])
parser.add_argument("programs", type=Path, help="the folder of a release build, with its examples")
parser.add_argument("folder", type=Path)
parser.add_argument("work", type=Path, help="a folder for the survey; remove it when a candidate has changed")
parser.add_argument("output", type=Path, nargs="?", default="/dev/stdout", help="for the weights")
arguments = parser.parse_args()

blocks = survey.blocks(arguments.programs / "examples/survey", arguments.folder, arguments.work)
if arguments.task == "weights":
    arguments.output.write_text(weights.as_rust(weights.fit(weights.Data.of(blocks))))
else:
    regret.report(arguments.programs / "wordpack", blocks)
