"""Guess the Windows code page of text that is not Unicode.

A table has too few letters for charset-normalizer alone. It takes a Western "°C" for a Korean
syllable, and Japanese names for Korean ones. So an East Asian page must also give everyday words.
"""

import math
import re

import attrs

_SAMPLE_BYTES = 100_000
_SINGLE_BYTE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253")  # The commonest comes first.
_MIN_EVERYDAY_SHARE = 0.75  # Names have some rare letters; text in a wrong page has many.
_NON_ASCII_WORD = re.compile(r"[^\W\d\x00-\x7f]+")
_CELSIUS = re.compile(r"°C|℃(?! ?\w)")


@attrs.frozen
class _EastAsianPage:
    """A code page, and the two-byte codes at which its national standard has everyday letters."""

    name: str
    first_code: bytes
    last_code: bytes
    least_second_byte: int

    def text_of(self, sample: bytes) -> str:
        """The sample in this page, or nothing if it is not valid in it."""
        try:
            return sample.decode(self.name)
        except UnicodeDecodeError:
            return ""

    def gives_everyday_words(self, sample: bytes) -> bool:
        words = _NON_ASCII_WORD.findall(self.text_of(sample))
        # A Western accent and the letter after it can pass for one letter, but not for a word.
        if not any(len(word) > 1 for word in words):
            return False
        letters = "".join(words)
        return sum(map(self._is_everyday, letters)) >= _MIN_EVERYDAY_SHARE * len(letters)

    def _is_everyday(self, letter: str) -> bool:
        code = letter.encode(self.name, errors="ignore")
        if len(code) != 2:
            return False
        return self.first_code <= code <= self.last_code and code[1] >= self.least_second_byte


_EAST_ASIAN_PAGES = (
    _EastAsianPage("cp932", b"\x81\x40", b"\x98\x72", 0x40),  # JIS X 0208: kana, level 1 kanji
    _EastAsianPage("cp949", b"\xb0\xa1", b"\xc8\xfe", 0xA1),  # KS X 1001: hangul
    _EastAsianPage("gb18030", b"\xb0\xa1", b"\xd7\xf9", 0xA1),  # GB 2312: level 1 hanzi
)
_PAGES = (*_SINGLE_BYTE_PAGES, *(page.name for page in _EAST_ASIAN_PAGES))


def guess_code_page(data: bytes) -> str:
    sample = data
    if len(data) > _SAMPLE_BYTES:
        # Cut at a line's end, and not through a letter of two bytes.
        sample = data[:_SAMPLE_BYTES].rsplit(b"\n", 1)[0]

    # Each East Asian page writes the degree sign with two bytes that no other text has.
    for page in _EAST_ASIAN_PAGES:
        if _CELSIUS.search(page.text_of(sample)):
            return page.name

    noise = _noise_by_page(sample)
    east_asian = [page.name for page in _EAST_ASIAN_PAGES if page.gives_everyday_words(sample)]
    if east_asian:
        quietest = min(east_asian, key=lambda name: noise[name])
        if all(noise[quietest] <= noise[name] for name in _SINGLE_BYTE_PAGES):
            return quietest
    fitting_pages = [name for name in _PAGES if math.isfinite(noise[name])]
    return fitting_pages[0] if fitting_pages else _PAGES[0]


def _noise_by_page(sample: bytes) -> dict[str, float]:
    """How garbled the sample looks in each page. It is infinite where the page does not fit."""
    from charset_normalizer import from_bytes

    noise = dict.fromkeys(_PAGES, math.inf)
    for match in from_bytes(sample, cp_isolation=list(_PAGES)):
        for name in match.could_be_from_charset:
            noise[name] = match.chaos
    return noise
