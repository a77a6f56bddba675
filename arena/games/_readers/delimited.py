"""CSV, with any of the usual separators."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from arena._errors import InputError
from arena._file import File
from arena.games._readers.numerals import is_number
from arena.games._readers.sheet import MAX_COLUMNS, MAX_ROWS, Row, Sheet
from arena.games._readers.text import decode

_MAX_LINE = 2**20
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*$', re.IGNORECASE | re.MULTILINE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_NUMERIC = re.compile(r"[-+(\[\u2212$€£]*[.,]?\d[-+\d.,;|/eE%$€£)\]\s\u2212]*")
_RULE = re.compile(r":?-{3,}:?")
_PADDING = " \t\n\x00\xa0\u2009\u200b\u202f\u3000\ufeff"


def read_csv(file: File) -> Sheet:
    text = decode(file)
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{file}: more than the limit of {MAX_ROWS:,} lines")
    if (declared := _DECLARED.match(text)) and declared[1] != '"':
        separator, text = declared[1], text[declared.end() :]
    else:
        lines = (line[0][:2000].strip("\n ") for line in _LINE.finditer(text))
        separator = _separator(list(islice(filter(None, lines), 200)))
    return Sheet(file.path, partial(_rows, file, text, separator), separator)


def _separator(lines: list[str]) -> str:
    """The separator that leaves the most text in cells that look like numbers."""

    def score(separator: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows += csv.reader(lines, delimiter=separator, skipinitialspace=True)
        cells = [cell.strip() for row in rows if len(row) > 1 for cell in row]
        return sum(len(cell) for cell in cells if _NUMERIC.fullmatch(cell)), len(cells)

    if _is_one_column(lines):
        return ""
    scores = {separator: score(separator) for separator in _SEPARATORS}
    # The headings have no decimal commas or pairs, so a separator must occur among words too.
    wordy = [line for line in lines if re.search(r"[^\W\deE]", line)]
    likely = [s for s in _SEPARATORS if scores[s][0] and any(s in line for line in wordy)]
    best = max(likely or _SEPARATORS, key=scores.__getitem__)
    return best if scores[best][1] else ""


def _is_one_column(lines: list[str]) -> bool:
    """Whether the lines are lone numbers, so that any comma in them is not a separator."""
    numeric = [is_number(line) for line in lines]
    if 2 * sum(numeric) < len(lines):
        return False
    numbers = [line for line, number in zip(lines, numeric) if number]
    if not any("," in line for line in numbers):
        return bool(numbers)
    first = numeric.index(True)
    if first and "," in re.sub(r'"[^"]*"', "", lines[first - 1]):
        return False
    return not all("," in line for line in numbers) or (first > 0 and all(numeric[first:]))


def _rows(file: File, text: str, separator: str) -> Iterator[Row]:
    record: list[str] = []

    def lines() -> Iterator[str]:
        for line in _LINE.finditer(text):
            if line.end() - line.start() > _MAX_LINE:
                raise csv.Error(f"longer than the limit of {_MAX_LINE:,} characters")
            record.append(line[0])
            yield line[0]

    parse = partial(csv.reader, delimiter=separator or "\x1f", skipinitialspace=True)
    number = 0
    try:
        for cells in parse(lines()):
            if len(record) > 1:
                # A stray quote would swallow the rows below it.
                list(parse(record, strict=True))
            if len(cells) > MAX_COLUMNS:
                raise csv.Error(f"more than the limit of {MAX_COLUMNS:,} columns")
            record.clear()
            number += 1
            cells = [cell.strip(_PADDING) for cell in cells]
            if any(cells) and not (separator == "|" and all(map(_is_rule, cells))):
                yield Row(number, cells)
    except csv.Error as error:
        cause = "a quote is opened and not closed" if len(record) > 1 else error
        raise InputError(f"{file}, row {number + 1}: {cause}") from None


def _is_rule(cell: str) -> bool:
    """Whether this could be part of the line under a Markdown table's header."""
    return not cell or bool(_RULE.fullmatch(cell))
