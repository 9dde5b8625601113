"""Encodings of the Latin alphabet that detectors miss, since most of the letters are shared."""

import re

# Read as Windows-1252, the Turkish ı, ş and ğ become the Icelandic ý, þ and ð.
_TURKISH_ONLY = re.compile("[ıİşŞ]|[aeiouöüAEIOUÖÜ][ğĞ]")
_NOT_TURKISH = re.compile(
    "[^\x00-\x7f\xa0çÇğĞıİöÖşŞüÜâîû°µ²³±€–—‘’“”]|(?<![aeıioöuüâAEIİOÖUÜ])[ğĞ]"
)
_NOT_MAC = re.compile(
    "[^\x00-\x7f\xa0áàâäãåçéèêëíìîïñóòôöõúùûüæøœßÄÅÇÉÑÖÜÀÁÓÚÍØÆ°µ±–—‘’“”€]"
    "|[a-z][À-Þ]|[^\x00-\x7f]{4}|(?<![A-Za-z])[“”‘’](?![A-Za-z0-9])|[a-z][“”‘][a-z]"
)
# What Mac Roman's accents look like in Windows-1252, and real words there do not.
_MAC_AS_WINDOWS = re.compile(
    "\ufffd|[a-z][ŠŽŒŸ]|Ÿ[a-z]|[A-Z][ŠŽŒ][a-z]|[ŠŽ](?![aeiouylpkt])[a-z]"
    "|[b-df-hj-np-tv-xzB-DF-HJ-NP-TV-XZ][šžœ][b-df-hj-np-tv-xz§]"
    "|[A-Za-z][†‡ˆ‰‹›™˜•§¿¾][a-z]|[a-z]{2}[‡ˆ]\\w|(?<![\\w ])[€ƒ…†][a-z]{3}|¡[CF]\\b"
    "|[aeiouAEIOU]–[aeo][sr]?\\b|[a-z]—n\\b|[A-Za-z][b-df-hj-np-tv-z]’[ao]s?\\b"
)


def other_western(sample: bytes) -> str | None:
    """Turkish Windows or Mac Roman, if the lines read well so and not as Windows-1252."""
    turkish = sample.decode("cp1254", errors="replace")
    if _TURKISH_ONLY.search(turkish) and not _NOT_TURKISH.search(turkish):
        return "windows-1254"
    odd = _MAC_AS_WINDOWS.search(sample.decode("cp1252", errors="replace"))
    return "mac-roman" if odd and not _NOT_MAC.search(sample.decode("mac_roman")) else None
