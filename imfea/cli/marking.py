"""The command that marks a class's answers to a challenge."""

from argparse import Namespace
from pathlib import Path

from imfea.base.errors import InputError
from imfea.base.paths import refuse_overwriting, require_writable, write_atomically
from imfea.base.words import counted, number
from imfea.cli.output import say
from imfea.cli.progress import counting
from imfea.formats.grid import frame_rows, write_csv
from imfea.teaching.challenge_files import challenge_from
from imfea.teaching.marking import FIRST_SEED, marks
from imfea.teaching.marking_list import read_handed_in


def mark(arguments: Namespace) -> int:
    challenge, source = challenge_from(arguments.challenge), Path(arguments.answers)
    answers, out = read_handed_in(source), arguments.out and Path(arguments.out)
    if out:
        if out.suffix.lower() != ".csv":
            raise InputError(f"--out {out}: the name must end in .csv")
        refuse_overwriting(source, out, "answers")
        require_writable(out)
    seed = FIRST_SEED if arguments.seed is None else arguments.seed
    with counting("runs") as show:
        table = marks(challenge, answers, seed, arguments.workers, show)
    marked = int(table["mean"].notna().sum())
    if out:
        rounded = table.round({"low": 6, "high": 6})
        write_atomically(out, write_csv(frame_rows(rounded)))
        say(f"{marked} of {counted(len(table), 'answer')} could be run. The marks are in {out}")
    else:
        say(table.to_string(index=False, float_format=number, na_rep=""))
    return 0
