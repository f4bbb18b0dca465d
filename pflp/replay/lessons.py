"""Five short lessons, each a link with a text. tests/test_lessons.py checks every claim against its run."""

from typing import NamedTuple


class Lesson(NamedTuple):
    title: str
    query: str
    text: str
    task: str
    panel: str = "code"


LESSONS = (
    Lesson(
        "f and c",
        "example=figure1&preferences=true",
        "B overlaps both A and C, so all three labels are in conflict: f(S) = 3. c(S) = 7 adds up the filled cells of "
        "the matrix A: each label's own weight, and 1 plus the other's weight for each overlap.",
        "click empty candidates until f(S) = 0. Then get c(S) down to 0.4, the least there is.",
        "matrix",
    ),
    Lesson(
        "Why tabu search goes uphill",
        "example=swiss-towns&r=11&preferences=true&by=move&step=53&tick=11",
        "After one move this sub-problem has c = 8.8, and no single move lowers that. A search that only goes "
        "downhill would stop here. Tabu search moves anyway, and the moved point may not simply go back.",
        "press Step twice. Horgen raises c to 9.7, which makes room for Uster, and c falls to 7.5.",
        "inspector",
    ),
    Lesson(
        "How a sub-problem grows",
        "example=swiss-towns&r=10&by=part&step=1&tick=0",
        "Zürich is the seed. Each waiting point shows its cost: how many pairs of candidates overlap between it and "
        "the parts. The highest cost joins next: Dübendorf ties with Dietikon at 9, and has waited longer.",
        "press Step. Uster overlaps Dübendorf too, so its cost rises from 6 to 15. Step again, and it joins.",
    ),
    Lesson(
        "What r buys and costs",
        "example=random&r=10&step=1000000",
        "With r = 10 this run ends at f = 65. Larger sub-problems see further: r = 30 reaches 40, but weighs 20 times "
        "as many moves, and r = 70 gains only 2 more for over 70 times as many.",
        "press Reset, set r to 30 and press Finish. Then do the same with 70.",
    ),
    Lesson(
        "Why the border matters",
        "example=swiss-towns&r=5&step=20",
        "The paper's search cannot see the grey labels outside R. Here it lowers f within R from 4 to 0, yet f(S) "
        "rises from 33 to 34. This run ends at f = 17.",
        "press Reset, set Border to fixed so that the grey labels are obstacles, and press Finish: f = 12.",
    ),
)
