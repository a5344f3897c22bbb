"""Which encoding a text file is in."""

import codecs
import re
from typing import NamedTuple

from solver.errors import InputError
from solver.files.source import MEGABYTE, AmbiguityError, Source, quoted
from solver.places.notes import Note

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "windows-1250": "Central European",
    "windows-1252": "Western European",
    "windows-1251": "Cyrillic",
    "iso-8859-2": "Central European, Unix",
    "cp852": "Central European, DOS",
    "mac-roman": "Western European, Mac",
    "mac-latin2": "Central European, Mac",
    "windows-1253": "Greek",
    "windows-1254": "Turkish",
    "windows-1257": "Baltic",
    "windows-1255": "Hebrew",
    "windows-1256": "Arabic",
    "gbk": "Chinese",
    "cp950": "traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
# A code page is assumed only if it turns all the accented letters into those of one region.
# General detectors are no help here: on a few dozen names they take one code page for another.
_ALPHABETS = {
    "windows-1250": ("áäčďéěíĺľňóôöőŕřšťúůüűýžß", "ąćęłńóśźż", "ăâîşţáéíóöőúüű", "čćđšž", "çë"),
    "windows-1252": ("àâäæçéèêëîïôöœùûüÿß", "áàâãçéèêíìïñóòôõúùüºª", "åäæáðéíóöøúüýþšž"),
}
# Never assumed, but a reason to ask: Turkish passes for Icelandic, and Latvian for French.
_RIVALS = {
    "windows-1254": ("âçğıi\u0307îöşûü",),
    "windows-1257": ("āčēģīķļņšūž", "ąčęėįšųūž", "äöõüšž"),
    "mac-roman": _ALPHABETS["windows-1252"],
}
_SIGNS = set("\u00a0°–—‘’‚“”„«»…€§×·´")
_ASCII = bytes(range(128))
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}")


class Encoding(NamedTuple):
    """`note` tells of a guess. `doubt` is the question to ask if the guess is not to be trusted."""

    name: str
    note: Note | None = None
    doubt: AmbiguityError | None = None


UTF8 = Encoding("utf-8")


def encoding_of(source: Source) -> Encoding:
    """What the file marks or proves, else what the user said, else the code page that fits."""
    content = source.content
    if source.encoding is not None:
        _check_known(source.encoding)
    if marked := _unicode_form(content):
        return Encoding(_checked(source, marked))
    if b"\0" in content:
        raise InputError(
            f"{source.name} is not text: line {_line(content, content.index(0))} has a zero byte. "
            "Save it as CSV, Excel (.xlsx) or GeoJSON."
        )
    if _first_fault(content, "utf-8") is None:
        return UTF8
    if source.encoding is not None:
        return Encoding(_checked(source, source.encoding))
    return _code_page(source)


def _unicode_form(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(source: Source) -> Encoding:
    high = source.content.translate(None, _ASCII)
    lenient = source.content[:MEGABYTE].decode("utf-8", "replace")
    faults = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) - faults > faults:
        _checked(source, "utf-8")  # Mostly UTF-8: any code page would garble the rest.
    used = bytes(sorted(set(high)))
    readings = {page: used.decode(page, "replace") for page in _ALPHABETS}
    fitting = [page for page, letters in readings.items() if _fits(letters, _ALPHABETS[page])]
    rivals = {
        page: letters
        for page, alphabets in _RIVALS.items()
        # The small letters of Windows are capitals on a Mac, so capitals alone are no sign.
        if _fits(letters := used.decode(page, "replace"), alphabets) and not letters.isupper()
    }
    readings |= rivals
    differing = bytes(
        byte
        for byte, *letters in zip(used, *readings.values(), strict=True)
        if len(set(letters)) > 1
    )
    position = min(source.content.index(byte) for byte in differing or used)
    words = _WORD.finditer(source.content, max(position - 20, 0))
    word = next(match[0] for match in words if match.end() > position)
    question = AmbiguityError(
        f"{source.name} is not in UTF-8, and does not say which encoding it is in. "
        f"Which spelling is right in line {_line(source.content, position)}?",
        "encoding",
        {
            page: f"{word.decode(page, 'replace')}, {region}"
            for page, region in CODE_PAGES.items()
            if _first_fault(used if page.startswith("windows") else word, page) is None
        },
    )
    # Latin words are not made of accented letters alone, as Cyrillic ones would seem to be.
    if not fitting or re.search(rb"[\xc0-\xff]{5}", source.content[:MEGABYTE]):
        raise question
    page = fitting[0]
    note = Note(
        f"the text was read as {page}, which gives {quoted(word.decode(page))}.", source.name
    )
    contested = any(readings[other] != readings[page] for other in (*fitting, *rivals))
    return Encoding(page, note, question if contested else None)


def _fits(letters: str, alphabets: tuple[str, ...]) -> bool:
    return any(set(letters.lower()) - _SIGNS <= set(alphabet) for alphabet in alphabets)


def _check_known(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{quoted(encoding)} is no known encoding. Give one such as windows-1250."
        ) from error


def _checked(source: Source, encoding: str) -> str:
    if (position := _first_fault(source.content, encoding)) is not None:
        raise InputError(
            f"{source.name}, line {_line(source.content, position)}: a character is not valid "
            f"{encoding.removesuffix('-sig').upper()}, so the file is damaged or mixes encodings. "
            "Retype that line, and save the file as UTF-8."
        )
    return encoding


def _first_fault(content: bytes, encoding: str) -> int | None:
    """Where decoding fails. It goes piece by piece, since a whole text can be four times larger."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(content), MEGABYTE):
        try:
            decoder.decode(content[start : start + MEGABYTE], start + MEGABYTE >= len(content))
        except UnicodeError as error:
            return start + getattr(error, "start", 0)
    return None


def _line(content: bytes, position: int) -> int:
    return 1 + max(content.count(end, 0, position) for end in (b"\n", b"\r"))
