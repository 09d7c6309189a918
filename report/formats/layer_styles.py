"""Styles that QGIS reads from a GeoPackage's table `layer_styles`."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from matplotlib.colors import to_rgb

Category = tuple[str, str, str]
"""A value of the field, its label and its colour."""

_SYMBOLS = {"line": "SimpleLine", "fill": "SimpleFill", "marker": "SimpleMarker"}


def categorized(symbol: str, field: str, categories: Sequence[Category], opacity: float = 1.0) -> str:
    """The QML of a layer that is drawn by the value of a field. `symbol` is `line`, `fill` or `marker`."""
    root = Element("qgis", version="3.28.0", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=field)
    values, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for number, (value, label, colour) in enumerate(categories):
        SubElement(values, "category", value=value, label=label, symbol=str(number), render="true")
        drawn = SubElement(symbols, "symbol", type=symbol, name=str(number), alpha=str(opacity))
        layer = SubElement(drawn, "layer", {"class": _SYMBOLS[symbol], "enabled": "1"})
        rgba = ",".join(str(round(255 * share)) for share in (*to_rgb(colour), 1))
        settings = {"line_color": rgba, "line_width": "0.9"} if symbol == "line" else {"color": rgba}
        options = SubElement(layer, "Option", type="Map")
        for name, setting in settings.items():
            SubElement(options, "Option", type="QString", name=name, value=setting)
    return tostring(root, encoding="unicode")
