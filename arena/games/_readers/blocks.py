"""Finds the matrices on a sheet, and tells their names from their payoffs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from arena._errors import InputError
from arena.games._readers.bimatrix import MAX_ACTIONS, MAX_CELLS, check_size
from arena.games._readers.numerals import Formula, is_missing, is_number
from arena.games._readers.sheet import Row, Sheet
from arena.games._readers.words import clean, quoted, warn, words

_PLAYERS = (
    {"leader", "principal", "defender", "row", "player 1"},
    {"follower", "agent", "attacker", "column", "player 2"},
)
_CORNERS = {"action", "actions", "strategy", "strategies", "payoff", "payoffs"}
_BRACKETS = re.compile(r"[(\[{](.*)[)\]}]", re.DOTALL)
_SPLITS = [re.compile(pattern) for pattern in (r"[;|]", r",\s", ",", r"\s+")]


def split_pair(text: str) -> list[str] | None:
    """The numbers in a cell such as `3, 1` or `(3; 1)`, if it holds several."""
    if len(text) > 400:
        return None
    inner = found[1] if (found := _BRACKETS.fullmatch(text)) else text
    for split in _SPLITS:
        parts = [part.strip() for part in split.split(inner.strip())]
        if len(parts) > 1:
            numbers = sum(map(is_number, parts))
            return (
                parts if numbers and numbers + sum(map(is_missing, parts)) == len(parts) else None
            )
    return None


def is_payoff(text: str) -> bool:
    return is_number(text) or isinstance(text, Formula) or split_pair(text) is not None


def player_named(text: str) -> int | None:
    """Which player a caption speaks of, if only one."""
    spaced = f" {' '.join(words(text))} "
    found = [n for n, names in enumerate(_PLAYERS) if any(f" {w} " in spaced for w in names)]
    return found[0] if len(found) == 1 else None


@dataclass
class Block:
    """One matrix: the text rows above it, and its rows of payoffs."""

    sheet: Sheet
    above: list[Row]
    body: list[Row] = field(default_factory=list)


@dataclass
class Grid:
    """A block with its names told apart. `cells` has one row for each row of `body`."""

    sheet: Sheet
    captions: list[str]
    """The texts that may say whose payoffs these are, nearest first."""
    corner: str
    rows: list[str]
    columns: list[str]
    body: list[Row]
    cells: list[list[str]]

    def heading(self, column: int) -> str:
        return self.columns[column] or str(column + 1)


def find_blocks(sheet: Sheet) -> list[Block]:
    blocks: list[Block] = []
    above: list[Row] = []
    for row in _rows(sheet):
        last = blocks[-1] if blocks and not above else None
        if not any(map(is_payoff, row.cells[1:] or row.cells)) or _heads_numbers(row, last):
            above.append(row)
        elif last and not (_is_bare(last) and row.number > last.body[-1].number + 1):
            last.body.append(row)
        else:
            blocks.append(Block(sheet, above, [row]))
            above = []
    if blocks:
        # Text in the columns of the last matrix is a row of bad payoffs, not a footnote.
        end = blocks[-1].body[-1].number
        blocks[-1].body += [r for r in above if any(r.cells[1:]) or r.number == end + 1]
    while len(blocks) > 1 and _is_details(blocks[0], blocks[-1]):
        del blocks[0]
    return blocks


def _rows(sheet: Sheet) -> Iterator[Row]:
    """The rows without comments, and without the empty columns on their left."""
    rows, cells = [], 0
    for row in islice(sheet.rows(), 2 * MAX_ACTIONS + 101):
        if not row.cells[0].startswith("# ") or any(map(is_payoff, row.cells[1:])):
            rows.append(_rejoined(row) if sheet.separator == "," else row)
        cells += len(row.cells) - row.cells.count("")
        if cells > 2 * MAX_CELLS + 20 * MAX_ACTIONS or len(rows) > 2 * MAX_ACTIONS + 100:
            raise sheet.error(
                row, f"more than the limit of {MAX_ACTIONS:,} actions or {MAX_CELLS:,} cells"
            )
    filled = [[c for c, cell in enumerate(row.cells) if cell] for row in rows]
    margin = min((columns[0] for columns in filled if len(columns) > 1), default=0)
    for row, columns in zip(rows, filled):
        yield Row(row.number, row.cells[min(margin, columns[0]) : columns[-1] + 1])


def _rejoined(row: Row) -> Row:
    """Undo the split of `(3, 1)` where it was typed without quotes."""
    cells: list[str] = []
    for cell in row.cells:
        if cells and re.fullmatch(r"\([^()]{1,400}", cells[-1]):
            cells[-1] += f", {cell}"
        else:
            cells.append(cell)
    return Row(row.number, cells)


def _is_corner(text: str) -> bool:
    named = any(clean(text).casefold() in names for names in _PLAYERS)
    return not text or "\\" in text or named or not _CORNERS.isdisjoint(words(text)[-1:])


def _heads_numbers(row: Row, current: Block | None) -> bool:
    """Whether this is a header whose names are numbers, such as prices."""
    if not _is_corner(row.cells[0]):
        return False
    if current is None or row.number > current.body[-1].number + 1:
        return True
    return bool(current.above) and row.cells[1:] == current.above[-1].cells[1:]


def _is_bare(block: Block) -> bool:
    return is_payoff(block.body[0].cells[0]) and not any(len(r.cells) > 1 for r in block.above)


def _is_details(block: Block, matrix: Block) -> bool:
    """Whether these are lines such as `Version, 3` above the first matrix."""
    named = not any(is_payoff(row.cells[0]) for row in block.body)
    return named and max(len(row.cells) for row in block.body) == 2 < len(matrix.body[0].cells)


def to_grid(block: Block) -> Grid:
    sheet, above, body = block.sheet, list(block.above), block.body
    width = max(c + 1 for row in body for c, cell in enumerate(row.cells) if is_payoff(cell))
    named = not all(is_payoff(row.cells[0]) or is_missing(row.cells[0]) for row in body)
    header = above.pop() if above and len(above[-1].cells) > (width - named > 1) else None
    if header and len(header.cells) == 1 and not named:
        above.append(header)
        header = None
    if header and above and above[-1].number == header.number - 1 and _is_header(above[-1], width):
        warn(f"{sheet.at(header)}: taken as the header, and the rows above it as a title")
    names = header.cells if header else []
    if header and named and len(names) == width - 1 and names[0]:
        names = ["", *names]
    elif header and not named:
        named = _is_corner(names[0])
        if not named and (len(names) != width or all(is_number(r.cells[0]) for r in body)):
            cause = "the first column could hold names or payoffs. Name the rows, and leave the "
            raise sheet.error(header, cause + "cell above their names empty")
    elif not header and named and all(map(is_number, body[0].cells[1:width])):
        cause = "this could be names or payoffs. Start with the columns' names, after an empty cell"
        raise sheet.error(body[0], cause)
    if header and len(names) < width and sheet.separator:
        row = next(row for row in body if len(row.cells) > len(names))
        raise sheet.error(row, f"{len(row.cells)} cells, but the header has {len(names)}")
    start = int(named)
    check_size(len(body), width - start, sheet.at(body[0]))
    rows = [row.cells[0] if named else "" for row in body]
    for column in range(width, max(len(names), *(len(row.cells) for row in body))):
        texts = [row.cell(column) for row in body]
        heading = names[column] if column < len(names) else ""
        if not any(rows) and all(texts) and _is_corner(heading):
            rows = texts
        elif any(text and not is_missing(text) for text in texts):
            name = quoted(heading) if heading else column + 1
            warn(f"{sheet.where}: column {name} is left out, as it holds no payoffs")
        elif heading or any(texts):
            raise sheet.error(body[0], "the payoff is missing", heading or str(column + 1))
    corner = names[0] if named and names else ""
    captions = [corner, *(" ".join(row.cells) for row in above[-1:]), sheet.name]
    columns = [names[c] if c < len(names) else "" for c in range(start, width)]
    cells = [[row.cell(column) for column in range(start, width)] for row in body]
    return Grid(
        sheet, captions, corner, list(map(clean, rows)), list(map(clean, columns)), body, cells
    )


def _is_header(row: Row, width: int) -> bool:
    return len(row.cells) >= width and all(row.cells[1:width])


def no_matrix(where: str) -> InputError:
    return InputError(
        f'{where}: expected both players\' payoffs, as cells such as "3, 1", as two matrices one '
        "above the other, or as the columns leader_action, follower_action, leader_payoff and "
        "follower_payoff"
    )
