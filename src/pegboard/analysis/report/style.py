"""What the page's figures have in common."""

from plotly import graph_objects as go

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, SKY, ORANGE, RED, GREEN = "#0072b2", "#56b4e9", "#e69f00", "#d55e00", "#009e73"
PINK, GREY, DARK = "#cc79a7", "#9aa3ad", "#4d5660"


def blank(height: int) -> go.Figure:
    axis = {"gridcolor": "#e8ebef", "zerolinecolor": "#8a939d", "automargin": True}
    layout = {
        "template": "none",
        "height": height,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1d2630"},
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.0,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "xaxis": axis,
        "yaxis": axis | {"ticks": "outside", "tickcolor": "white"},
    }
    return go.Figure(layout=layout)


def empty() -> go.Figure:
    figure = blank(120)
    figure.add_annotation(text="None in this day", showarrow=False, xref="paper", yref="paper")
    return figure.update_xaxes(visible=False).update_yaxes(visible=False)
