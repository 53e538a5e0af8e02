"""What a bearing's designation says, as a store types it: `RODAMIENTO CONICO 32316 J2 SKF`, `63102RS`, `UCP 207`."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

from millaudit.plugin import reference_list

# The series of each family. Two digits follow for the bore, or a stroke and the bore in mm.
_PLAIN = {
    "deep_groove": "60 62 63 64 68 69 160 618 619 622 623 630",
    "angular_contact": "70 72 73 74 719",
    "double_row_angular": "32 33 52 53",
    "self_aligning": "12 13 22 23",
    "spherical_roller": "213 222 223 230 231 232 239 240 241",
    "tapered_roller": "302 303 313 320 322 323 329 330 331 332",
    "thrust_ball": "511 512 513 514 522 523 532 533",
    "thrust_roller": "811 812 292 293 294",
}
_PREFIXED = {
    "cylindrical_roller": ("NU N", "10 2 22 3 23 4"),
    "flanged_roller": ("NJ NUP NF", "10 2 22 3 23 4"),
    "four_point": ("QJ", "2 3"),
    "insert_ball": ("UC UCP UCPA UCPH UCF UCFA UCFB UCFC UCFL UCFS UCT UCC UCHA UK UKP UKF UKFL UKT YAR YET", "2 3"),
}
_FAMILIES = {("", series): family for family, listed in _PLAIN.items() for series in listed.split()} | {
    (prefix, series): family
    for family, (prefixes, listed) in _PREFIXED.items()
    for prefix in prefixes.split()
    for series in listed.split()
}
_SAME_SERIES = {"52": "32", "53": "33", "618": "68", "619": "69"}
_SMALL_BORES = {"00": 10, "01": 12, "02": 15, "03": 17}

_MAKERS = "SKF|NSK|FAG|NTN|KOYO|NACHI|INA|TIMKEN|SNR|ZKL|URB|NKE|FAFNIR|ZWZ|FYH|ASAHI|NBC|KBC|FBJ|ZVL|NIS|KML"
# Counts, sizes, sleeves and split housings stand beside a designation and say nothing of its ratings.
_BESIDE = re.compile(
    rf"(?<![A-Z])(?:{_MAKERS})(?![A-Z])|\bN[°º]|\b\d+(?:[.,]\d+)? ?X ?\d+(?:[.,]\d+)? ?X ?\d+(?:[.,]\d+)?(?: ?MM)?\b"
    r"|(?:\bX ?)?\b\d{1,2} ?(?:NOS?|PCS?|PZAS?|UN[DI]?S?|UDS?|UNIDADES|PIEZAS)\b|^\d{1,2} ?X(?= ?[A-Z]|\s|\d{4})"
    r"|\sX ?\d{1,2}\s*$|\(\d{1,2}\)|\b(?:S[NE]L?|SAF|H[AE]?) ?\d{3,4}(?:-\d{3})?\b|\b\d (?:HILERAS?|ROWS?)\b"
    r"|(?<=\d)\.0$|\b(?:N?DE|CON|DEL|PARA|POR|PIE|ROD|ROL|BRG|REF|NO|ROW|OIL|Y)\b"
)
_OTHER_MATERIAL = re.compile(r"INOX|STAINLESS|CERAMIC|PLASTIC|POLYMER|HYBRID|HIBRID")
_CORE = re.compile(r"(?<![\dA-Z])(?:([A-Z]{1,4})[ .-]?)??(\d{3,7}|\d\d(?=/\d\d))(?:/(\d{2,4})(?![\d]|RS|RZ|Z|AS))?")
_CONTACT_SEALS = r"2?RS[HRL12]?|2?HRS|DD?U|LL[UH]|LU|2?NSE9?|EE"
_SHIELDS = r"2?RZ|2?ZR?|ZZ|VV?|LLB|LB"
_CLEARANCES = r"C[2-5NM]"
# Suffixes for the cage, the grease, the precision and the maker's own design leave the ratings as they are.
# Any other may not, so a bearing that has one is recognised but not looked up.
_NEUTRAL = (
    r"W33|W64|E4|E1|TVP[2B]?|TVH|TNG|TN[9H]?|T2X?|G1|GJN|[LM]T\d*|LHT\d*|WT|AS2S?|NS7S?|[25](?:AS|K)|L\d{3}|VL0241"
    r"|P[0456]|S[01]|D1|XL|NR|MB|ML|MA|MP|M1|JR|J[12]|U[AO]|D[BFT]|[JMNPQTUWYG]"
)
_DESIGNS = {
    "deep_groove": "E|C",
    "angular_contact": "BE|C[ABC]|G[AB]|A(?!C)|B|W",
    "double_row_angular": "A|BD?|E",
    "self_aligning": "E|K",
    "spherical_roller": "K30|K|C[ACD]?|E[AS]?|A|B|RH?",
    "tapered_roller": "A|X|R|CL7C",
    "cylindrical_roller": "EC?|R",
    "flanged_roller": "EC?|R",
    "insert_ball": r"\d{1,3}MM|\d\d?|2F",
}


@lru_cache(maxsize=4096)
def _first_like(pattern: str, suffixes: tuple[str, ...]) -> str:
    return next((suffix for suffix in suffixes if re.fullmatch(pattern, suffix)), "")


@dataclass(frozen=True)
class Designation:
    family: str
    prefix: str  # NU, UCP...
    series: str
    size: str  # as written after the series: `05`, or `/22`
    bore: float  # mm; 0 if it is in doubt
    suffixes: tuple[str, ...] = ()
    ordinary: bool = True  # nothing in it says that its ratings differ from the catalogue's

    def _suffix(self, pattern: str) -> str:
        return _first_like(pattern, self.suffixes)

    @property
    def seal(self) -> str:
        """The suffix of its seals or shields, if it has any."""
        return self._suffix(f"{_CONTACT_SEALS}|{_SHIELDS}")

    @property
    def rubs(self) -> bool:
        return bool(self._suffix(_CONTACT_SEALS))

    @property
    def clearance(self) -> str:
        return self._suffix(_CLEARANCES)

    @property
    def taper(self) -> str:
        return "K" if self.prefix.startswith("UK") else self._suffix("K|K30")

    @property
    def insulation(self) -> str:
        return self._suffix("VL0241")

    @property
    def pairing(self) -> str:
        return self._suffix("D[BFT]")

    @property
    def reinforced(self) -> bool:
        return bool(self._suffix("E[ACS1]?"))

    @property
    def bore_suffix(self) -> str:
        return self._suffix(r"\d+(MM)?")

    @property
    def stated_bore(self) -> float | None:
        """An insert's suffix gives its bore in mm or in sixteenths of an inch: `UC 207-35 MM`, `UC 207-20`."""
        if not (suffix := self.bore_suffix):
            return None
        number = float(suffix.removesuffix("MM"))
        return number if suffix.endswith("MM") or number == self.bore else number * 25.4 / 16

    @property
    def _spellings(self) -> list[str]:
        """The rows that may stand for it, the right one first."""
        number = _SAME_SERIES.get(self.series, self.series) + self.size
        if self.family in ("cylindrical_roller", "flanged_roller"):
            return [f"NU{number}E", f"NU{number}"][:: 1 if self.reinforced else -1]
        if self.family == "angular_contact":
            return [number + ("A" if "A" in self.suffixes else "B")]
        if self.family == "insert_ball":
            return [f"UC{number}"] if self.prefix.startswith("UC") else []
        # With seals, the wide self-aligning series have smaller balls.
        return [] if self.prefix or (self.family == "self_aligning" and self.seal) else [number]

    @cached_property
    def row(self) -> str | None:
        """Its name in the list of bearings; None if it is not there."""
        return next((name for name in self._spellings if self.ordinary and name in _listed()), None)

    @property
    def presumed(self) -> bool:
        """Whether its row has a suffix that the designation does not: a bare 7310 is taken as a 7310B."""
        row = self.row or ""
        return not self._suffix("BE?") if row.endswith("B") else row.endswith("E") and not self.reinforced


@cache
def _listed() -> frozenset[str]:
    return frozenset(reference_list("bearings").table["designation"])


@cache
def _suffix_pattern(family: str) -> re.Pattern[str]:
    known = [_CONTACT_SEALS, _SHIELDS, _CLEARANCES, _NEUTRAL, _DESIGNS.get(family, "K")]
    return re.compile("|".join(known))


def _split(text: str, family: str) -> tuple[str, ...] | None:
    """Suffixes that are written together, the longest first; None if some letters are left over."""
    if not text:
        return ()
    for end in range(min(len(text), 6), 0, -1):
        if _suffix_pattern(family).fullmatch(text[:end]) and (rest := _split(text[end:], family)) is not None:
            return (text[:end], *rest)
    return None


def _with_suffixes(bearing: Designation, rest: str) -> Designation:
    suffixes: list[str] = []
    for piece in re.findall(r"[A-Z\d]+", re.sub(r"(?<=\d) (?=MM\b)|(?<=\bC)[ -](?=\d\b)|(?<=\b2) (?=RS|Z)", "", rest)):
        found = _split(piece, bearing.family) if len(piece) <= 16 else None
        if found is None and not (piece.isalpha() and len(piece) > 3):  # a longer word only describes it
            # A number left over may be a special bore, as in 6205/22 and 6205-3/4.
            bearing = replace(bearing, ordinary=False, bore=0 if piece.isdigit() else bearing.bore)
        suffixes += found or ()
    bearing = replace(bearing, suffixes=tuple(suffixes))
    if (bore := bearing.stated_bore) is None:
        return bearing
    return replace(bearing, bore=bore) if abs(bore - bearing.bore) <= 5 else replace(bearing, ordinary=False)


def _readings(prefix: str, digits: str, stroke: str | None, rest: str) -> Iterator[Designation]:
    """Each way to read the digits. Their last may belong to a suffix, as in `63102RS`."""
    if stroke and (family := _FAMILIES.get((prefix, digits))):
        yield _with_suffixes(Designation(family, prefix, digits, f"/{stroke}", float(stroke)), rest)
        return
    rest = f"/{stroke}{rest}" if stroke else rest
    ways = [(digits[:-1], f"2{rest}")] if digits.endswith("2") and rest.startswith(("RS", "RZ", "Z", "NSE")) else []
    for number, after in [*ways, (digits, rest)]:
        series, size = number[:-2], number[-2:]
        if family := _FAMILIES.get((prefix, series)):
            yield _with_suffixes(
                Designation(family, prefix, series, size, _SMALL_BORES.get(size, 5 * int(size))), after
            )
        elif not prefix and re.fullmatch("6[0239][3-9]", number):  # a miniature's last digit is its bore
            yield _with_suffixes(Designation("deep_groove", "", number[:2], number[2], int(number[2])), after)


def _best(match: re.Match[str], rest: str) -> Designation | None:
    letters, digits, stroke = match[1] or "", match[2], match[3]
    readings = [*_readings(letters, digits, stroke, rest)]
    if not readings and letters:
        # HR and 4T are makers' marks, and a word of four letters is no prefix. W 6205 is stainless.
        harmless = letters in ("HR", "E") or (len(letters) == 4 and not match[0][4].isdigit())
        readings = [
            replace(found, ordinary=found.ordinary and harmless) for found in _readings("", digits, stroke, rest)
        ]
    return min(readings, key=lambda found: found.row is None, default=None)


@lru_cache(maxsize=65536)
def read_designations(typed: str) -> tuple[Designation, ...]:
    """The different bearings that a text names.

    >>> [(found.row, found.seal, found.clearance) for found in read_designations("Rodamiento 63102RSC3, NU 219")]
    [('6310', '2RS', 'C3'), ('NU219', '', '')]
    """
    plain = unicodedata.normalize("NFKD", typed[:200].upper().replace("º", "°").replace("×", " X "))
    text = "".join(letter for letter in plain if not unicodedata.combining(letter)).strip()
    text = re.sub(r"\b4T-?|(?<=[A-Z]{5})(?=\d{4})", " ", _BESIDE.sub(" ", text))
    cores = [match for match in _CORE.finditer(text) if _best(match, text[match.end() :])]
    ends = [*(match.start() for match in cores[1:]), len(text)]
    found = (_best(match, text[match.end() : end]) for match, end in zip(cores, ends, strict=False))
    ordinary = not _OTHER_MATERIAL.search(text)
    return tuple(dict.fromkeys(replace(one, ordinary=one.ordinary and ordinary) for one in found if one))


def read_designation(typed: str) -> Designation | None:
    """The one bearing that a text names; None if it names none, or several."""
    found = read_designations(typed)
    return found[0] if len(found) == 1 else None
