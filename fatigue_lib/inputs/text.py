"""Open a user's file: the size limit, the encodings, and the errors of doing so."""

import codecs
import re
from pathlib import Path

from fatigue_lib.errors import InputError

__all__: list[str] = []

MAX_BYTES = 200_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# How a binary record starts, what it is, and what opens it.
_BINARY = (
    (rb"FORMAT[\0 ]+(BINARY|ASCII).*NUM_HEADER_BLOCKS", "an RPC III file", "the rig's software"),
    (rb"TDS[mh]", "a TDMS file", "DIAdem or the npTDMS package"),
    (rb"[\1-\4]\0.*(Open)?FAST", "an OpenFAST binary output", "OpenFAST's text output (OutFileFmt = 1)"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "MATLAB or scipy.io.loadmat"),
    (rb"MDF {5}\d", "an MDF file", "the asammdf package"),
    (rb"\x89HDF", "an HDF5 file", "the h5py package"),
    (rb"\x93NUMPY", "a NumPy file", "numpy.load"),
)


def _binary(what: str = "a binary file", tool: str = "the program that wrote it") -> InputError:
    return InputError(
        f"this is {what}, not a text file; export the channel as text or CSV with {tool}, or in Python pass "
        "its values as an array for history"
    )


def read_bytes(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(f"the file has {size / 1e6:.0f} MB; the limit is {MAX_BYTES / 1e6:.0f} MB")
        with path.open("rb") as file:
            raw = file.read(size or MAX_BYTES + 1)  # a pipe states no size
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"the file is over the limit of {MAX_BYTES / 1e6:.0f} MB")
    return raw


def printable(text: object) -> str:
    r"""Return text that any terminal and encoder takes: no control characters or undecodable bytes.

    >>> printable("pr\udcfcfung\x1b.csv")
    'pr?fung?.csv'
    """
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "?", re.sub(r"[\t\n\r]+", " ", str(text)))


def unguarded(text: str) -> str:
    """Return a label without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return re.sub(r"^'(?=[-=+@])", "", text)


def decode(raw: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, and its encoding if one had to be assumed.

    A byte-order mark wins, then `encoding`, then UTF-8. The code pages agree on digits and on µ, so a wrong
    assumption can garble a name but not a number.
    """
    for signature, what, tool in _BINARY:
        if re.match(signature, raw[:20_000], re.S):
            raise _binary(what, tool)
    assumed = ""
    known = marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if known is None and raw[:200].count(0) > len(raw[:200]) / 4:
        known = "utf-16-le" if raw[1:200:2].count(0) > raw[0:200:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(
            known or (encoding if encoding and not raw.startswith(codecs.BOM_UTF8) else "utf-8")
        )
    except LookupError:
        raise InputError(
            f"unknown encoding {encoding!r}; try cp1250, cp1251, cp1252, gbk, shift_jis or cp949"
        ) from None
    except UnicodeError:
        if known and not marked:
            raise _binary() from None
        if known or encoding:
            raise InputError(f"the file is not valid {known or encoding} text") from None
        # A Cyrillic word is all high bytes; a Western one has Latin letters too.
        cyrillic = re.search(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{3,}(?![A-Za-z\xc0-\xff])", raw)
        assumed = "cp1251" if cyrillic else "cp1252"
        start = raw[:100_000].decode(errors="replace")
        if len(re.findall(r"[^\0-\x7f]", start)) > 4 * start.count("\ufffd"):  # UTF-8 with a stray byte
            assumed = "utf-8"
        text = raw.decode(assumed, errors="replace")
    if 0 < text.count("\0") <= text.count("\n") < len(text) / 4 and not (assumed or known):
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"row {row} holds a NUL character, so this is not a text file; save it again as CSV")
    if "\0" in text or (known and not marked and not re.search("[0-9].*\n|\n.*[0-9]|\r", text[:20_000])):
        raise _binary()
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n")
    return text.replace("\r\n", "\n").replace("\r", "\n"), assumed
