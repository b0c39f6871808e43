"""A study's results in SQLite. A batch is one transaction, and the trial number is the key."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from imfea.base.errors import InputError
from imfea.base.paths import refuse_replacing_others, replacing
from imfea.base.version import __version__
from imfea.formats.grid import csv_encoding, csv_lines
from imfea.problems.kinds import own_function_of
from imfea.problems.landscape.behaviour import Witness
from imfea.search.engine.compiled.types import Flags
from imfea.search.settings.declared import NAMES, SETTINGS
from imfea.study.design import Study
from imfea.study.measures import OBJECTIVES
from imfea.study.running.batch import DETAILS, Row, column_of, columns
from imfea.study.running.search_versions import (
    COLUMN,
    Traits,
    search_version,
    tabu_by_combination,
    unrecorded_version,
)
from imfea.usercode import identity

VERSION = 2  # version 1 lacks the column search_version, and the table witnesses
FILE_NAME, TABLE_NAME = "study.sqlite", "runs.csv"
_APPLICATION_ID = 0x494D4645  # "IMFE"
_CHUNK = 20_000
_MOST_WITNESSES = 1_000  # of each function


def _rules(description: dict[str, Any]) -> list[str]:
    """What stands for each of the user's functions."""
    given = [description["settings"], *(one["settings"] for one in description["variants"])]
    rules = (settings.get("rate_rule") for settings in given)
    named = [one for one in rules if one is not None and one not in SETTINGS["rate_rule"].choices]
    return named + identity.IDENTITY.findall(json.dumps(description))


def _rule_in_doubt(description: dict[str, Any]) -> bool:
    """Folders of imfea 0.1 name a rule by a digest that leaves out most of what it does."""
    return not all(rule.startswith(identity.PREFIX) for rule in _rules(description))


def _without_rules(description: dict[str, Any]) -> dict[str, Any]:
    text = json.dumps(description)
    for rule in _rules(description):
        text = text.replace(json.dumps(rule), '"custom"')
    return json.loads(text)


class Store:
    def __init__(self, database: sqlite3.Connection, folder: Path) -> None:
        self.database, self.folder = database, folder
        self.rule_in_doubt = False  # only the rows themselves can tell which functions made them

    def start_or_resume(self, study: Study) -> None:
        database = self.database
        with database:
            database.execute("BEGIN IMMEDIATE")
            if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                # Column names are ours, checked setting names, or only letters and digits.
                others = ", ".join(f'"{name}"' for name in columns(study.plan, study.objective)[1:])
                database.execute(f"CREATE TABLE runs (trial INTEGER PRIMARY KEY, {others})")
                database.execute("CREATE TABLE study (description TEXT, imfea_version TEXT)")
                database.execute(
                    "INSERT INTO study VALUES (?, ?)", (study.description(), __version__)
                )
                database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                database.execute(f"PRAGMA user_version = {VERSION}")
        self.check_version()
        stored, wanted = self.stored_description(), json.loads(study.description())
        if _rules(stored) != _rules(wanted):
            as_released = json.loads(study.description(with_caches=True))
            wanted = as_released if _rules(stored) == _rules(as_released) else wanted
        # A digest holds the objects of imfea that a function reaches, which a release may change.
        self.rule_in_doubt = _rule_in_doubt(stored) or (
            _rules(stored) != _rules(wanted) and self._begun_by() != __version__
        )
        if self.rule_in_doubt:
            stored, wanted = _without_rules(stored), _without_rules(wanted)
        for instance, old, new in zip(
            study.instances, stored["instances"], wanted["instances"], strict=False
        ):
            if own_function_of(instance) and not self.witnesses(instance.name):
                old[-1] = new[-1]  # 0.2.0 went by a digest of its code; see verifying.py
        differing = [key for key in stored if stored[key] != wanted.get(key)]
        if list(stored["grid"]) != list(wanted["grid"]) and "grid" not in differing:
            differing.append("order of the grid")  # it decides the trial numbers
        if differing:
            raise self.another_study(", ".join(differing))
        self._migrate()
        self._refuse_another_table()

    def _columns(self) -> list[str]:
        return [row[1] for row in self.database.execute("PRAGMA table_info(runs)")]

    def _refuse_another_table(self) -> None:
        """Ours has only the store's columns. With one more, it holds somebody's notes."""

        def is_ours(beginning: bytes) -> bool:
            header = beginning.splitlines()[0].decode("utf-8-sig", "replace").split(",")
            return header[:1] == ["trial"] and set(header) <= set(self._columns())

        refuse_replacing_others(self.folder / TABLE_NAME, is_ours)

    def _format_version(self) -> int:
        return self.database.execute("PRAGMA user_version").fetchone()[0]

    def _begun_by(self) -> str:
        return self.database.execute("SELECT imfea_version FROM study").fetchone()[0]

    @cached_property
    def _traits(self) -> list[Traits]:
        """A trial's entry is at its number modulo the length."""
        return tabu_by_combination(self.stored_description())

    def _define_unrecorded_version(self) -> None:
        begun_by = self._begun_by()
        versions = [unrecorded_version(traits, begun_by) for traits in self._traits]
        self.database.create_function(
            "unrecorded_version", 1, lambda trial: versions[trial % len(versions)]
        )

    def _migrate(self) -> None:
        with self.database as database:
            database.execute("BEGIN IMMEDIATE")
            if self._format_version() == VERSION:
                return
            self._define_unrecorded_version()
            tables = "SELECT name FROM sqlite_master WHERE name IN ('runs', 'set_aside')"
            for (table,) in database.execute(tables).fetchall():
                database.execute(f"ALTER TABLE {table} ADD COLUMN {COLUMN}")
                database.execute(f"UPDATE {table} SET {COLUMN} = unrecorded_version(trial)")
            database.execute(f"PRAGMA user_version = {VERSION}")

    def open_for_reading(self) -> None:
        """An old store is shown in the present format, but not written to."""
        self.check_version()
        if self._format_version() < VERSION:
            self._define_unrecorded_version()
            self.database.execute(
                "CREATE TEMP VIEW runs AS "
                f"SELECT *, unrecorded_version(trial) AS {COLUMN} FROM main.runs"
            )

    def _is_other_search(self, trial: int, version: int) -> bool:
        return version != search_version(self._traits[trial % len(self._traits)])

    def by_other_search(self, trial: int) -> bool:
        return self._is_other_search(trial, self.row(trial)[-1])

    def other_search_warning(self) -> str | None:
        groups = self.database.execute(
            f"SELECT trial % ? AS combination, {COLUMN}, variant, count(*) FROM runs "
            f"WHERE error IS NULL GROUP BY combination, {COLUMN}",
            (len(self._traits),),
        )
        others = [group for group in groups if self._is_other_search(*group[:2])]
        if not others:
            return None
        _, versions, variants, counts = zip(*others, strict=True)
        doubt = (
            ". imfea 0.1 began this folder; any runs that 0.2.0 added cannot be told from its own"
        )
        return (
            f"{self.folder}: {sum(counts):,} run(s) of {', '.join(dict.fromkeys(variants))} count "
            f"as another version of the search than this imfea's. They are kept, with {COLUMN} "
            f"{' or '.join(map(str, sorted(set(versions))))}, and do not compare with new runs; "
            "for one version throughout, run the study into a new folder"
        ) + doubt * (1 in versions and self._begun_by().startswith("0.1."))

    def another_study(self, difference: str) -> InputError:
        return InputError(
            f"{self.folder} holds a different study (it differs in {difference}); "
            "choose another folder"
        )

    def stored_description(self) -> dict[str, Any]:
        return json.loads(self.database.execute("SELECT description FROM study").fetchone()[0])

    def row(self, trial: int) -> Row:
        return self.database.execute("SELECT * FROM runs WHERE trial = ?", (trial,)).fetchone()

    def vouch_for(self, study: Study, unverified: list[int]) -> None:
        """Rows that could not be verified move to a table of their own, and are run again."""
        trials = [(trial,) for trial in unverified]
        with self.database as database:
            if trials:
                database.execute(
                    "CREATE TABLE IF NOT EXISTS set_aside AS SELECT * FROM runs WHERE 0"
                )
                database.executemany(
                    "INSERT INTO set_aside SELECT * FROM runs WHERE trial = ?", trials
                )
                database.executemany("DELETE FROM runs WHERE trial = ?", trials)
            database.execute("UPDATE study SET description = ?", (study.description(),))

    def check_version(self) -> None:
        if self.database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError(f"{self.folder / FILE_NAME} is not an imfea study")
        if (version := self._format_version()) > VERSION:
            raise InputError(
                f"{self.folder} has format version {version}, which needs a newer imfea"
            )

    def pending(self, total: int) -> Flags:
        """Failed runs count as pending, so they are tried again."""
        flags = np.ones(total, dtype=bool)
        cursor = self.database.execute("SELECT trial FROM runs WHERE error IS NULL")
        while chunk := cursor.fetchmany(_CHUNK):
            flags[[trial for (trial,) in chunk]] = False
        return flags

    def witnesses(self, instance: str) -> list[Witness]:
        """Of a user's function: runs' answers, in turn with points from all over its bounds."""
        if not self.database.execute("PRAGMA table_info(witnesses)").fetchall():
            return []
        found = self.database.execute(
            "SELECT point, fitness FROM witnesses WHERE instance = ? "
            "ORDER BY row_number() OVER (PARTITION BY is_answer ORDER BY rowid), is_answer",
            (instance,),
        )
        return [Witness(json.loads(point), fitness) for point, fitness in found]

    def _add_witness(self, instance: str, witness: Witness, *, is_answer: bool) -> None:
        self.database.execute(
            "INSERT INTO witnesses SELECT ?1, ?2, ?3, ?4 "
            "WHERE (SELECT count(*) FROM witnesses WHERE instance = ?1) < ?5",
            (
                instance,
                json.dumps(np.asarray(witness.point).tolist()),
                witness.fitness,
                is_answer,
                _MOST_WITNESSES,
            ),
        )

    def begin_witnesses(self, instance: str, witnesses: list[Witness]) -> None:
        with self.database as database:
            database.execute(
                "CREATE TABLE IF NOT EXISTS witnesses (instance, point, fitness, is_answer)"
            )
            database.execute("DELETE FROM witnesses WHERE instance = ?", (instance,))
            for witness in witnesses:
                self._add_witness(instance, witness, is_answer=False)

    def add(self, rows: list[Row], answers: Sequence[tuple[str, Witness]] = ()) -> None:
        if rows:
            marks = ", ".join("?" * len(rows[0]))
            with self.database:
                for instance, witness in answers:
                    self._add_witness(instance, witness, is_answer=True)
                self.database.executemany(f"INSERT OR REPLACE INTO runs VALUES ({marks})", rows)

    def failures(self) -> list[tuple[str, str, str, int]]:
        """Instance, variant, error and how many runs had it."""
        return self.database.execute(
            "SELECT instance, variant, error, count(*) FROM runs WHERE error IS NOT NULL "
            "GROUP BY instance, variant, error"
        ).fetchall()

    def table(self) -> pd.DataFrame:
        cursor = self.database.execute("SELECT * FROM runs ORDER BY trial")
        names = [column[0] for column in cursor.description]
        chunks = [as_table(rows, names) for rows in iter(lambda: cursor.fetchmany(_CHUNK), [])]
        return pd.concat(chunks, ignore_index=True) if chunks else as_table([], names)

    def export_csv(self) -> Path:
        """Streams, so that memory does not grow with the study."""
        self._refuse_another_table()
        stored = self._columns()
        kept = [at for at, name in enumerate(stored) if name not in DETAILS]
        cursor = self.database.execute("SELECT * FROM runs ORDER BY trial")
        path = self.folder / TABLE_NAME
        grid = map(column_of, self.stored_description()["grid"])
        worded = ["instance", "variant", "error", *(name for name in grid if name in NAMES)]
        listed = ", ".join(f'"{name}"' for name in worded)
        texts = self.database.execute(f"SELECT DISTINCT {listed} FROM runs")
        encoding = csv_encoding("".join(str(text) for row in [stored, *texts] for text in row))
        with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
            rows = [stored]
            while rows:
                file.write(csv_lines([row[at] for at in kept] for row in rows))
                rows = cursor.fetchmany(_CHUNK // 10)
        return path


def as_table(rows: list[Row], names: list[str]) -> pd.DataFrame:
    table = pd.DataFrame.from_records(rows, columns=names)
    numbers = ("best_known", *OBJECTIVES, "generations", "evaluations", "seconds", "global_leads")
    for name in table.columns.intersection(numbers):
        table[name] = pd.to_numeric(table[name])
    return table


@contextmanager
def open_store(folder: Path, study: Study | None = None) -> Iterator[Store]:
    """With a study, create the store or check that it is that study's; without, just read it."""
    path = folder / FILE_NAME
    if study is None and not path.is_file():
        raise InputError(f"{folder} holds no study: there is no {FILE_NAME}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use the folder {folder}: {error.strerror}") from None
    if not path.exists():  # so a table here is the only copy of whatever it holds
        refuse_replacing_others(folder / TABLE_NAME, lambda _: False)
    try:
        with closing(sqlite3.connect(path, timeout=60)) as database:
            store = Store(database, folder)
            store.open_for_reading() if study is None else store.start_or_resume(study)
            yield store
    except sqlite3.OperationalError as error:
        raise InputError(
            f"cannot use {path}: {error}. Finished runs are kept; if the disk is full, "
            "make room and run the same command again"
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path} is damaged or not a study: {error}") from None
