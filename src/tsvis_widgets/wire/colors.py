"""Colours as users write them, which the page and matplotlib must read alike."""

import colorsys
import re

PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#999933", "#882255")
"""The light palette of js/shared/theme.js."""
MISSING = "#9aa1a9"
MUTED = "#626b75"

_TABLEAU = (
    "blue:1f77b4 orange:ff7f0e green:2ca02c red:d62728 purple:9467bd "
    "brown:8c564b pink:e377c2 gray:7f7f7f olive:bcbd22 cyan:17becf"
)
_FROM_MATPLOTLIB = {
    **{f"tab:{entry[:-7]}": f"#{entry[-6:]}" for entry in _TABLEAU.split()},
    **{f"c{number}": f"#{entry[-6:]}" for number, entry in enumerate(_TABLEAU.split())},
    **dict(
        zip(
            "bgrcmykw",
            ["blue", "green", "red", "#00bfbf", "#bf00bf", "#bfbf00", "black", "white"],
            strict=True,
        )
    ),
}
_NAMES = """
aliceblue antiquewhite aqua aquamarine azure beige bisque black blanchedalmond blue blueviolet brown
burlywood cadetblue chartreuse chocolate coral cornflowerblue cornsilk crimson cyan darkblue darkcyan
darkgoldenrod darkgray darkgreen darkgrey darkkhaki darkmagenta darkolivegreen darkorange darkorchid darkred
darksalmon darkseagreen darkslateblue darkslategray darkslategrey darkturquoise darkviolet deeppink
deepskyblue dimgray dimgrey dodgerblue firebrick floralwhite forestgreen fuchsia gainsboro ghostwhite gold
goldenrod gray green greenyellow grey honeydew hotpink indianred indigo ivory khaki lavender lavenderblush
lawngreen lemonchiffon lightblue lightcoral lightcyan lightgoldenrodyellow lightgray lightgreen lightgrey
lightpink lightsalmon lightseagreen lightskyblue lightslategray lightslategrey lightsteelblue lightyellow
lime limegreen linen magenta maroon mediumaquamarine mediumblue mediumorchid mediumpurple mediumseagreen
mediumslateblue mediumspringgreen mediumturquoise mediumvioletred midnightblue mintcream mistyrose moccasin
navajowhite navy oldlace olive olivedrab orange orangered orchid palegoldenrod palegreen paleturquoise
palevioletred papayawhip peachpuff peru pink plum powderblue purple rebeccapurple red rosybrown royalblue
saddlebrown salmon sandybrown seagreen seashell sienna silver skyblue slateblue slategray slategrey snow
springgreen steelblue tan teal thistle tomato turquoise violet wheat white whitesmoke yellow yellowgreen
transparent currentcolor
"""
_HEX = re.compile(r"#([0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})")
_FUNCTION = re.compile(r"(rgba?|hsla?|hwb|(?:ok)?l(?:ab|ch)|color|color-mix)\((.+)\)")


def css_color(color: object) -> str:
    """A user's colour as CSS, or an error. matplotlib's short names are understood too."""
    if not isinstance(color, str):
        raise TypeError(f"color must be a CSS colour such as 'crimson', not {color!r}.")
    text = color.strip().lower()
    if text in _FROM_MATPLOTLIB:
        return _FROM_MATPLOTLIB[text]
    if not (text in _NAMES.split() or _HEX.fullmatch(text) or _FUNCTION.fullmatch(text)):
        raise ValueError(f"{color!r} is not a colour. Try 'crimson', '#c80000' or 'rgb(200, 0, 0)'.")
    return color


def figure_color(color: str | None, default: str) -> str:
    """A CSS colour in a form that matplotlib takes. Colour spaces other than sRGB get the `default`."""
    text = (color or default).strip().lower()
    if not (function := _FUNCTION.fullmatch(text)):
        return {"transparent": "none", "currentcolor": "black"}.get(text, text)
    try:
        first, second, third, *alpha = re.split(r"[\s,/]+", function[2].strip())
        if function[1].startswith("rgb"):
            channels = [_share(part, 255) for part in (first, second, third)]
        elif function[1].startswith("hsl"):
            hue = float(first.removesuffix("deg")) / 360 % 1
            channels = list(colorsys.hls_to_rgb(hue, _share(third, 100), _share(second, 100)))
        else:
            return default
        channels += [_share(part, 1) for part in alpha[:1]]
    except ValueError:
        return default
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def _share(text: str, whole: float) -> float:
    share = float(text[:-1]) / 100 if text.endswith("%") else float(text) / whole
    return min(max(share, 0.0), 1.0)
