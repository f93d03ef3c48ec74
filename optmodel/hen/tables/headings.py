"""What engineers call the columns of their tables."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from optmodel.hen.tables import measures
from optmodel.hen.tables.measures import Measure
from optmodel.inputs.units import Unit, bracketed


@dataclass(frozen=True)
class Meaning:
    key: str
    label: str
    pattern: str
    """Matches the heading in lower case, without its unit, spaces, signs and accents."""
    measure: Measure | None = None
    """None for text."""


@dataclass(frozen=True)
class Vocabulary:
    noun: str
    meanings: tuple[Meaning, ...]
    """Where a heading fits several, its unit decides, and then this order."""
    needed: tuple[str, ...]
    """The keys by which a header is known."""
    example: str


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    meaning: Meaning
    unit: Unit | None = None
    strange_unit: str = ""
    """What stands in the place of a unit, but is none of this measure."""


def _temperature(words: str, letters: str) -> str:
    t = "(?:t|temp|temperature?)"
    return rf"(?:stream)?(?:{t}?(?:{words}){t}?(?:t(?:{words}|{letters}))?|{t}(?:{letters}))"


_SUPPLY = (
    _temperature("supply|sup|inlet|in|start|initial|source|from|ein|eintritts?|entree|entrada", "s|i|1")
    + "|temp|temperature?"
)
_TARGET = _temperature("target|tar|targ|outlet|out|end|final|return|to|aus|austritts?|ziel|ut|sortie|salida", "t|o|2|f")
_CP = "(?:heatcapacity(?:cp)?|cp|warmekapazitat)"
_DUTY = (
    "(?:heat|thermal)?(?:duty|load|power)q?|heat(?:flow|rate)?q?|q(?:dot)?|(?:delta|d)?h(?:dot)?|enthalpy(?:change)?"
)
_DT = "(?:(?:delta|d)t(?:min)?|(?:min|minimum)?(?:temperature)?approach(?:temperature)?)"
_PRICE = "(?:utility|stream|unit)?(?:price|cost|preis)s?"
_NUMBER = Meaning("number", "name", "(?:stream)?(?:no|nr|num|number|id|tag)")
_PERIOD = Meaning("period", "period", "(?:operating)?(?:period|case)|season|oc")
_HEAT = Meaning("duty", "duty", f"{_DUTY}|(?:warme)?leistung|warmestrom|effekt|puissance", measures.POWER)

STREAMS = Vocabulary(
    "stream",
    (
        Meaning(
            "name", "name", "(?:process|hot|cold)?streams?(?:name)?|name|utility(?:name)?|utilities|strom|namn|nom"
        ),
        Meaning("description", "name", "(?:stream)?description|label|service|fluid|medium|bezeichnung"),
        _NUMBER,
        Meaning("type", "type", "(?:stream|utility)?(?:type?|kind|side)|designation|hc|hot(?:or)?cold|art"),
        Meaning("zone", "zone", "(?:process|plant)?(?:zone|area|section)|subsystem|department|plant|process"),
        _PERIOD,
        Meaning("soft", "soft", "(?:is)?soft(?:target|stream)?"),
        Meaning("only_with", "only with", "onlywith"),
        Meaning("supply", "supply temperature", _SUPPLY, measures.CELSIUS),
        Meaning("target", "target temperature", _TARGET, measures.CELSIUS),
        Meaning(
            "cp",
            "heat capacity flow",
            rf"(?:flow(?:ing)?)?{_CP}(?:flow)?(?:rate|strom|sstrom)?(?:[mf]?cp)?|(?:mdot|[mfw])x?cp?|cpflow|f",
            measures.CAPACITY_FLOW,
        ),
        Meaning(
            "specific_heat", "specific heat", f"spec(?:ific)?heat(?:capacity)?(?:cp)?|{_CP}", measures.SPECIFIC_HEAT
        ),
        Meaning("mass_flow", "mass flow", "(?:mass)?flow(?:rate)?m?|m(?:dot|flow)?|f|massenstrom", measures.MASS_FLOW),
        Meaning(
            "htc",
            "film coefficient",
            "(?:film|heattransfer|filmheattransfer)coeff?(?:icient)?(?:h|htc)?|htc|h|alpha|α",  # noqa: RUF001
            measures.FILM,
        ),
        _HEAT,
        Meaning("latent_heat", "latent heat", "latent(?:heat)?|(?:delta|d)?hvap", measures.LATENT_HEAT),
        Meaning(
            "share",
            "share of the approach",
            f"{_DT}(?:cont|contr|contrib|contribution|share|2|half)|(?:t|temp|temperature)?shift",
            measures.DIFFERENCE,
        ),
        Meaning("approach", "whole approach, halved", _DT, measures.DIFFERENCE),
        Meaning("energy_price", "price", _PRICE, measures.ENERGY_PRICE),
        Meaning("power_price", "price", _PRICE, measures.POWER_PRICE),
        Meaning("electricity", "electricity per MWh", "electricity", measures.SHARE),
        Meaning("co2", "CO2", "co2(?:factor|emissions?)?", measures.CO2_FACTOR),
    ),
    needed=("supply",),
    example="Name, Supply [°C], Target [°C], CP [kW/K]",
)

EXCHANGERS = Vocabulary(
    "exchanger",
    (
        Meaning("name", "name", "(?:(?:heat)?exchangers?|hex|hx|unit)(?:name|id|tag|no)?|name"),
        _NUMBER,
        Meaning("hot", "hot stream", "hot(?:stream|side|fluid)?(?:name)?|hs|source"),
        Meaning("cold", "cold stream", "cold(?:stream|side|fluid)?(?:name)?|cs|sink"),
        _PERIOD,
        Meaning("fixed", "fixed", "fixed|locked"),
        Meaning("stage", "stage", "stage|k|position|order", measures.COUNT),
        Meaning("area", "area", "(?:existing|installed|heattransfer)?(?:area|surface)|a|aex|flache", measures.AREA),
        _HEAT,
        Meaning("hot_share", "share of the hot flow", "hot(?:share|split|fraction)", measures.SHARE),
        Meaning("cold_share", "share of the cold flow", "cold(?:share|split|fraction)", measures.SHARE),
    ),
    needed=("hot", "cold"),
    example="Name, Hot, Cold, Stage, Area [m²]",
)


def recognise(index: int, cells: Sequence[str], unit_cell: str, vocabulary: Vocabulary) -> list[Column]:
    """What a column may be, likeliest first, from its cells in the header's rows and in the row of units."""
    texts = [cell for cell in cells if cell]
    for text in dict.fromkeys([" ".join(texts), *texts]):
        notes = [unit_cell, *(note for cell in texts for note in _notes(cell)), *texts[1:]]
        found = [
            _with_unit(Column(index, text if text in texts else texts[0], meaning), [tail, *notes], unit_cell, texts)
            for label, tail in _splits(text)
            for meaning in vocabulary.meanings
            if re.fullmatch(meaning.pattern, label) and (not tail or (meaning.measure and meaning.measure.unit(tail)))
        ]
        if found:
            return sorted(found, key=lambda column: column.unit is None)
    return []


def fold(text: str) -> str:
    """Lower case, without spaces, signs and accents."""
    text = re.sub("[Δ∆δ]", "delta", text).replace("ṁ", "mdot").replace("#", "no")
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def _with_unit(column: Column, notes: Sequence[str], unit_cell: str, texts: Sequence[str]) -> Column:
    index, heading, meaning = column.index, column.heading, column.meaning
    if (measure := meaning.measure) is None:
        return column
    if unit := next(filter(None, (measure.unit(note) for note in notes if note)), None):
        return Column(index, heading, meaning, unit)
    for note in (unit_cell, *(note for text in texts for note in _notes(text))):
        if not measure.is_left_open(note) and not re.fullmatch(meaning.pattern, fold(note)):
            return Column(index, heading, meaning, strange_unit=note)
    return column


def _notes(text: str) -> list[str]:
    """What stands in brackets, the outermost first: "kW/(m² K)" in "h [kW/(m² K)]"."""
    outermost = re.findall(r"\[([^\[\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)", text)
    return [square or round_ for square, round_ in outermost] or bracketed(text)


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each way to read the text as a label and then a unit, the longest label first."""
    bare = re.sub(r"(?<!/)[(\[].*", "", text, flags=re.DOTALL)
    yield fold(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", text)), ""
    yield fold(bare), ""
    for gap in reversed(list(re.finditer(r"[\s_,/]+|(?=[°º])|(?<=[a-z])(?=per[kM]Wh)", bare))):
        yield fold(bare[: gap.start()]), re.sub("^per", "per ", bare[gap.end() :])
