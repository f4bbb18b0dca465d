"""One colour for each role, from Okabe and Ito's colour-blind-safe set. Each role also has a shape of its own."""

INK = "#1f2933"
MUTED = "#5f6b7a"
FAINT = "#c9d1da"
LABEL = "#0072b2"  # a chosen label; f(S)
LABEL_FILL = "#eaf3fa"
CONFLICT = "#d55e00"  # a label that overlaps another; c(S)
CONFLICT_FILL = "#fbd9bf"
PART = "#e69f00"  # the seed and its parts
TABU = "#cc79a7"
BEST = "#009e73"  # the best so far, and the move just made
OUTSIDE = "#eceff2"  # a label outside the sub-problem
OUTSIDE_TEXT = "#7b8694"
LAND = "#f7f5ee"
COAST = "#cfcab8"
WATER = "#d5e6f2"
SERIES = (LABEL, CONFLICT, BEST, TABU, PART, "#56b4e9", INK, MUTED)  # runs that are compared
FONT = "DejaVu Sans, Verdana, sans-serif"
