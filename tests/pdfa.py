"""The rules of PDF/A-3b (ISO 19005-3) that a file made from HTML can break. It is no full validator."""

import io
import re
from xml.etree import ElementTree

from pypdf import PdfReader
from pypdf.generic import ArrayObject, ContentStream, DictionaryObject, IndirectObject, NameObject, StreamObject

FORBIDDEN_KEYS = {"/AA", "/Alternates", "/OPI", "/TR", "/HTP", "/PS", "/Ref", "/XFA", "/JavaScript", "/Encrypt"}
ACTIONS = {"/GoTo", "/URI"}
LONGEST_STRING, LONGEST_NAME = 32_767, 127


def violations(pdf):
    reader = PdfReader(io.BytesIO(pdf), strict=True)
    found = [*_of_file(pdf, reader), *_of_metadata(reader)]
    for item in _everything(reader.trailer):
        found += _of_object(item, reader)
    return sorted(set(found))


def images(pdf):
    return [item for item in _everything(PdfReader(io.BytesIO(pdf)).trailer) if _is(item, "/Subtype", "/Image")]


def _is(item, key, value):
    return isinstance(item, DictionaryObject) and item.get(key) == value


def _everything(root):
    seen, waiting = set(), [root]
    while waiting:
        item = waiting.pop()
        if isinstance(item, IndirectObject):
            if item.idnum not in seen:
                seen.add(item.idnum)
                waiting.append(item.get_object())
            continue
        yield item
        if isinstance(item, DictionaryObject | ArrayObject):
            waiting += dict.values(item) if isinstance(item, dict) else item


def _of_file(pdf, reader):
    if not re.match(rb"%PDF-1\.[0-7]\r?\n%[\x80-\xff]{4}", pdf):
        yield "no header with a binary comment"
    if not re.search(rb"%%EOF\r?\n?\Z", pdf):
        yield "data after the end"
    if len(reader.trailer.get("/ID", ())) != 2:
        yield "no file identifier"
    intents = [intent.get_object() for intent in reader.root_object.get("/OutputIntents", ())]
    profiles = [intent["/DestOutputProfile"].get_data() for intent in intents if intent["/S"] == "/GTS_PDFA1"]
    if [(icc[12:20], icc[36:40], icc[8] < 5) for icc in profiles] != [(b"mntrRGB ", b"acsp", True)]:
        yield "no RGB output intent"


def _of_metadata(reader):
    packet = reader.root_object["/Metadata"].get_data()
    try:
        ElementTree.fromstring(packet.strip())
    except ElementTree.ParseError:
        yield "the metadata is not XML"
        return
    if re.search(rb"<\?xpacket[^>]*(bytes|encoding)=", packet):
        yield "the metadata's header has a forbidden attribute"
    if (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) != ("3", "B"):
        yield "no label of PDF/A-3b"
    if list(reader.xmp_metadata.dc_title.values()) != [reader.metadata.title]:
        yield "the two titles differ"


def _of_object(item, reader):
    if isinstance(item, str | bytes):
        size = len(getattr(item, "original_bytes", item))
        if size > (LONGEST_NAME + 1 if isinstance(item, NameObject) else LONGEST_STRING):
            yield "a string or a name is too long"
        if isinstance(item, NameObject) and item in ("/DeviceCMYK", "/LZWDecode", "/Crypt"):
            yield f"uses {item}"
    if not isinstance(item, DictionaryObject):
        return
    yield from (f"uses {key}" for key in FORBIDDEN_KEYS & item.keys())
    if isinstance(item, StreamObject) and {"/F", "/FFilter"} & item.keys():
        yield "a stream lies in another file"
    if _is(item, "/Subtype", "/Image") and getattr(item.get("/Interpolate"), "value", False):
        yield "an image is interpolated"
    if _is(item, "/Type", "/Annot"):
        if item.get("/F", 0) & 0b1_0010_0111 != 0b100:
            yield "an annotation is hidden or not printed"
        if item["/Subtype"] != "/Link" or ("/A" in item and item["/A"]["/S"] not in ACTIONS):
            yield "an annotation is no plain link"
    if _is(item, "/Type", "/Font"):
        yield from _of_font(item)
    if _is(item, "/Type", "/Page") and re.search(
        rb"(?m)^[\d. ]+ [kK]$", ContentStream(item["/Contents"], reader).get_data()
    ):
        yield "uses /DeviceCMYK"


def _of_font(font):
    if font["/Subtype"] == "/Type0":
        # WeasyPrint writes a map of its own only to send letters that the font lacks to glyph 0.
        if font["/Encoding"] != "/Identity-H":
            yield "text refers to .notdef"
    elif (
        not {"/FontFile", "/FontFile2", "/FontFile3"}
        & font.get("/FontDescriptor", DictionaryObject()).get_object().keys()
    ):
        yield "a font is not embedded"
    if font["/Subtype"] == "/CIDFontType2" and "/CIDToGIDMap" not in font:
        yield "a font has no map to its glyphs"
