"""Colours that stay apart under colour blindness (after Okabe and Ito), each with one meaning on every page."""

INK, GREY, LIGHT_GREY, PALE = "#1f2d3d", "#7b8794", "#c3cad2", "#eef1f4"
BLUE, SKY, GREEN, ORANGE, RED, PURPLE, YELLOW = (
    "#0072b2",
    "#56b4e9",
    "#009e73",
    "#e69f00",
    "#d55e00",
    "#cc79a7",
    "#d9c932",
)
NAVY = "#14375a"

SEQUENCE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY, YELLOW)  # for series that have no fixed meaning
GOOD, BAD, TOTAL = BLUE, RED, NAVY
OWN_FUNDS, GUARANTEED, DISCRETIONARY, TIME_VALUE, RISK_MARGIN = GREEN, NAVY, SKY, ORANGE, PURPLE
BONDS, STOCKS, PROPERTY, CASH = GREY, LIGHT_GREY, "#a38560", "#4a5561"
GROSS, NET = LIGHT_GREY, BLUE
STRESS = {"mass": RED, "up": ORANGE, "down": BLUE, "lapse": NAVY}
METHOD = {"all": LIGHT_GREY, "guaranteed": SKY, "ordered": BLUE, "search": NAVY, "chosen": PURPLE}
