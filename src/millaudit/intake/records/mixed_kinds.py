"""One table of several kinds, with a column that says which each row is."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common.messages import Message, MillauditError, suggestion
from millaudit.common.names import fold, identity
from millaudit.intake.readers.grid import Problem, cell_text
from millaudit.intake.records.kind_choice import matched_fields
from millaudit.intake.records.labels import meanings, part_named
from millaudit.intake.records.ordinary_tables import design_columns
from millaudit.intake.tables.columns import match_heading
from millaudit.intake.tables.layout import Block, Heading
from millaudit.intake.tables.vocabulary import Vocabulary
from millaudit.schema.kinds import COMMON, KINDS, Kind
from millaudit.schema.record_terms import Terms

_MOST_KINDS = 300  # a column with more distinct texts is one of names


def kinds_named(text: str, vocabulary: Vocabulary, terms: Terms) -> list[Kind]:
    """The kinds that a cell's first words may name: "Rodamiento de bolas", "Chumacera", "Ventilador"."""
    said = text.split()[:6]
    for opening in (" ".join(said[:size]) for size in range(len(said), 0, -1)):
        part = part_named(opening, terms)
        if found := [kind for kind in (vocabulary.sheets.get(fold(opening)), part and part.kind) if kind]:
            return list(dict.fromkeys(found))
    return []


def _of_rows(block: Block, rows: NDArray[np.intp], without: Heading | None = None) -> Block:
    """Some rows of a block, without the columns in which they have nothing."""
    filled = np.asarray(block.grid.filled(rows).any(axis=0))
    headings = [h for h in block.headings if h is not without and (filled[h.column] or h.column == block.tag_column)]
    return replace(block, rows=rows, headings=headings)


def _means(heading: Heading, meaning: str, vocabulary: Vocabulary, terms: Terms) -> bool:
    mapped = vocabulary.meanings.get(fold(heading.shown))
    return mapped == meaning if mapped else any(one.target == ("", meaning) for one in meanings(heading.shown, terms))


def _with_parents(block: Block, vocabulary: Vocabulary, terms: Terms) -> Block:
    """A column headed "Equipo" that holds nothing but other rows' tags says what each row belongs to."""
    cells, headings = block.grid.cells, list(block.headings)
    if any(
        match_heading(heading, dict.fromkeys(map(fold, COMMON["parent"].spellings), COMMON["parent"]))
        for heading in headings
    ):
        return block
    for number, heading in enumerate(headings):
        if heading.column != block.tag_column and _means(heading, "title", vocabulary, terms):
            tags, named = (
                [identity(cell_text(c)) for c in cells[block.rows, at]] for at in (block.tag_column, heading.column)
            )
            if any(named) and set(named) <= {"", *tags} and not any(map(str.__eq__, tags, named)):
                headings[number] = Heading(heading.column, COMMON["parent"].name)
                return replace(block, headings=headings)
    return block


def _split(
    block: Block, heading: Heading, named: Kind | None, vocabulary: Vocabulary, terms: Terms
) -> list[tuple[Block, Kind | None]]:
    codes, distinct = pd.factorize(block.grid.cells[block.rows, heading.column], use_na_sentinel=False)
    texts = list(map(cell_text, distinct[: _MOST_KINDS + 1]))
    options = [kinds_named(text, vocabulary, terms) for text in texts]
    found = {kind for kinds in options for kind in kinds}
    if len(texts) > _MOST_KINDS or 2 * sum(map(bool, options)) < sum(map(bool, texts)):
        return []
    # A list of bearings may say in what sort of machine each one sits.
    scores = {kind: len(matched_fields(block, kind, vocabulary)) for kind in KINDS.values()}
    best = max(scores, key=scores.__getitem__)
    whole = all(terms.part_of(kind).whole for kind in found)
    # "Centrífuga" is a type of pump as well as a machine.
    if named and found <= {named, terms.machine.kind}:
        return []
    if named and named not in found and not (whole and terms.part_of(named).whole):
        return []
    if not whole and len(found) == 1 and scores[best] > max(scores[kind] for kind in found) + 1:
        return []
    if whole and scores[best] > 1 and terms.part_of(best).item:
        return []
    alike = whole or len({terms.part_of(kind).name for kind in found}) == 1
    design = design_columns(matched_fields(block, best, vocabulary), terms)
    plain = design > 1 or (len(texts) == 1 and (design > 0 or scores[best] > 3))
    if alike and best not in found and plain:
        return []
    # A list of machines that says "Bomba" and has no column of a pump's stays one of machines.
    if whole and named is terms.machine.kind and all(scores[kind] <= scores[named] for kind in found):
        return []

    chosen: list[Kind | None] = []
    problems = []
    for code, (text, kinds) in enumerate(zip(texts, options, strict=True)):
        own = _of_rows(block, block.rows[codes == code])
        chosen.append(max(kinds, key=lambda kind: len(matched_fields(own, kind, vocabulary)), default=None))
        if not kinds and not whole:
            hint = suggestion(text.lower(), [name for kind in KINDS.values() for name in kind.spellings])
            said = Message("records.unknown_kind", text=text, kinds=[kind.label for kind in KINDS.values()], hint=hint)
            problems += [
                Problem(block.grid.place(row, heading.column, heading.shown), said) for row in own.rows.tolist()
            ]
    if problems:
        raise MillauditError(*problems)
    chosen = [kind or terms.machine.kind for kind in chosen]
    # A machine's sort, such as a fan, says more than its kind, and is kept.
    spare = len(texts) == 1 and not any(match_heading(heading, vocabulary.headers[kind.name]) for kind in found)
    used = None if whole or spare else heading
    return [
        (_of_rows(block, block.rows[np.array([one is kind for one in chosen])[codes]], used), kind)
        for kind in dict.fromkeys(chosen)
    ]


def split_by_kind(
    block: Block, named: Kind | None, vocabulary: Vocabulary, terms: Terms
) -> list[tuple[Block, Kind | None]]:
    """The rows of each kind; nothing if no column says what each row is."""
    for heading in block.headings:
        own = named is not None and match_heading(heading, vocabulary.headers[named.name])
        if not own and _means(heading, "kind", vocabulary, terms):
            linked = _with_parents(block, vocabulary, terms)
            if found := _split(linked, heading, named, vocabulary, terms):
                return found
    return []
