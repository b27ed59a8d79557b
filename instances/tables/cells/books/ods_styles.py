"""OpenDocument's styles, with each number style put as the format code that Excel would use."""

from functools import cache

from odfdo import Document, Element

_CODES = {
    "number:year": "yyyy",
    "number:month": "mm",
    "number:day": "dd",
    "number:day-of-week": "ddd",
    "number:hours": "hh",
    "number:minutes": "mm",
    "number:seconds": "ss",
    "number:scientific-number": "0.0E+0",
    "number:fraction": "# ?/?",
    "number:text-content": "@",
}
_MOST_DIGITS = 100
_MOST_ANCESTORS = 20


class Styles:
    def __init__(self, document: Document) -> None:
        self._by_name: dict[tuple[str | None, str | None], Element] = {}
        paths = (
            (document.content, "//office:automatic-styles/*"),
            (document.styles, "//office:styles/*"),
        )
        for part, path in paths:
            for style in part.get_elements(path):
                key = (style.get_attribute_string(f"style:{own}") for own in ("family", "name"))
                self._by_name.setdefault((next(key), next(key)), style)
        self.format_of = cache(self._format_of)

    def hides_table(self, name: str | None) -> bool:
        style = self._by_name.get(("table", name))
        return style is not None and bool(style.get_elements("*[@table:display='false']"))

    def _format_of(self, name: str | None) -> str:
        for _ in range(_MOST_ANCESTORS):
            if (style := self._by_name.get(("table-cell", name))) is None:
                break
            if own := style.get_attribute_string("style:data-style-name"):
                return self._sections(own)
            name = style.get_attribute_string("style:parent-style-name")
        return ""

    def _sections(self, name: str) -> str:
        """A style names others for some numbers, and is itself for the rest."""
        if (style := self._by_name.get((None, name))) is None:
            return ""
        sections = []
        for choice in style.get_elements("style:map"):
            other = self._by_name.get((None, choice.get_attribute_string("style:apply-style-name")))
            test = (choice.get_attribute_string("style:condition") or "").removeprefix("value()")
            if other is not None:
                sections.append(f"[{test}]" * (test not in (">=0", ">0")) + _code(other))
        return ";".join([*sections, _code(style)])


def _code(style: Element) -> str:
    if style.get_attribute_string("number:truncate-on-overflow") == "false":
        return "[h]:mm:ss"
    return "".join(map(_part, style.children)) + "%" * (style.tag == "number:percentage-style")


def _part(element: Element) -> str:
    if element.tag in ("number:text", "number:currency-symbol"):
        return '"{}"'.format(element.text.replace('"', ""))
    if element.tag != "number:number":
        return _CODES.get(element.tag, "")
    digits, decimals, factor = (
        element.get_attribute_string(f"number:{name}")
        for name in ("min-integer-digits", "decimal-places", "display-factor")
    )
    whole = "0" * min(int(digits or 0), _MOST_DIGITS) or "#"
    is_plain = not element.children and element.get_attribute_string("number:grouping") != "true"
    is_scaled = float(factor or 1) != 1
    return "#," * (not is_plain) + whole + ".0" * bool(int(decimals or 0)) + "," * is_scaled
