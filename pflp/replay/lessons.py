"""The course: one idea at a time. tests/replay/test_lessons.py checks every claim against its run.

A lesson's key stands in links, so it never changes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pflp.model.names import position_names
from pflp.replay.narration.wording import named
from pflp.replay.overlaps import clashes
from pflp.replay.shown import ShownState


class Verdict(NamedTuple):
    right: bool
    why: str


class Choice(NamedTuple):
    text: str
    objection: str = ""  # why it is wrong; the right choice has none


class Lesson(NamedTuple):
    """It ends in a question with `choices`, or in something to do that `judge` looks at."""

    key: str
    title: str
    query: str  # the link that it opens on
    shows: str  # the views that it needs: see dashboard/watch/layout.js
    paragraphs: tuple[str, ...]
    task: str
    choices: tuple[Choice, ...] = ()
    explanation: str = ""
    hint: str = ""  # follows the explanation, on a page that has the search behind it
    recorded_task: str = ""  # replaces the task, on one that has not
    answer_query: str = ""  # what changes in the link to show the answer
    answer_shows: str = ""  # and the views that are added for it
    asks_about: tuple[int, int] | None = None  # a candidate, as a point and a position
    outlines: int | None = None  # a point, all of whose candidates stand out
    hides: str = ""  # the layers and tags that it has yet to introduce, or that would distract
    panel: str = "code"
    judge: Callable[[ShownState], Verdict | None] | None = None


_ALDER, _BIRCH, _CEDAR = 0, 1, 2


def _judge_alder(shown: ShownState) -> Verdict | None:
    if shown.phase != "edit":
        return None
    instance, positions = shown.instance, shown.positions
    _, others = clashes(instance, np.array([_ALDER]), positions)
    place = position_names(instance)[positions[_ALDER]]
    if len(others):
        names = named(instance, (others // instance.p).tolist())
        return Verdict(False, f"At the {place}, Alder overlaps {names}. Try another of its candidates.")
    return Verdict(
        True,
        f"At the {place}, Alder overlaps nothing. Eight points have 65,536 solutions, and each further point "
        "multiplies that by four, so a computer cannot try them all. It has to search.",
    )


_BY_HAND = "example=villages&method=tabu&by=move"
_TABU = f"{_BY_HAND}&preferences=true&min_tenure=3&tenure_factor=0"
_POPMUSIC = "example=villages&r=4&skip=false"
_TABU_MARKS = "tabu tenure"

LESSONS = (
    Lesson(
        key="overlaps",
        title="Candidates and overlaps",
        query=_BY_HAND,
        hides=_TABU_MARKS,
        shows="map legend words",
        paragraphs=(
            "Eight villages each need a label. It may stand in any of four candidates, the faint boxes that touch "
            "the village's dot.",
            "A solution, S, is one chosen candidate for every point. Where two labels overlap, both are in conflict, "
            "and hard to read.",
        ),
        task="Alder overlaps Birch. Its candidates are dashed: click or tap one in which it overlaps nothing.",
        recorded_task="Alder overlaps Birch. Its candidates are dashed: choose one in which it overlaps nothing.",
        outlines=_ALDER,
        judge=_judge_alder,
    ),
    Lesson(
        key="f-and-c",
        title="Two counts: f and c",
        query=_BY_HAND,
        hides=_TABU_MARKS,
        shows="map legend words",
        paragraphs=(
            "f(S) counts the labels in conflict: 5 here. It is what we want to be small.",
            "c(S) is a penalty that counts each overlap from both sides. There are 4 overlaps, so c(S) = 8.",
        ),
        task="Birch overlaps Alder and Damson. In the dashed candidate it would overlap only Alder. What would fall?",
        asks_about=(_BIRCH, 1),
        choices=(
            Choice("Both f and c", "Damson still overlaps other labels, so it stays in conflict."),
            Choice("Only c"),
            Choice("Neither", "One overlap goes, and c counts every one."),
        ),
        explanation="f(S) stays at 5, and c(S) falls from 8 to 6. f often cannot tell that a move is progress, and c "
        "can. So the search steers by c, and is judged by f.",
        answer_query='step=1&edits=[[1,"label",1,1]]',
    ),
    Lesson(
        key="delta",
        title="A candidate's Δ",
        query=_TABU,
        hides=_TABU_MARKS,
        shows="map legend words",
        paragraphs=(
            "Map makers prefer some positions, so each now has a weight: north-east 0, north-west 0.4, south-west 0.6 "
            "and south-east 0.9.",
            "A candidate's Δ is its own weight, plus 1 and the other label's weight for each label that it overlaps. "
            "c(S) is the Δ of all the chosen labels, added up.",
        ),
        task="Alder's south-east candidate overlaps Birch and Hazel, which both stand north-east. What is its Δ?",
        asks_about=(_ALDER, 3),
        choices=(
            Choice("0.9", "That is only its own weight."),
            Choice("2", "That is only its two overlaps."),
            Choice("2.9"),
        ),
        explanation="Δ = 0.9 + 1 + 1 = 2.9, as the map shows. Δ is not the change in c: moving Alder there would "
        "raise c(S) by 4.7, since the other labels' Δ change too.",
        hint="Point at any candidate to see its sum.",
        answer_shows="deltas",
    ),
    Lesson(
        key="move",
        title="A move",
        query=_TABU,
        hides=_TABU_MARKS,
        shows="map legend words panels deltas",
        panel="inspector",
        paragraphs=(
            "A move takes one label to another of its candidates. Tabu search makes one move in each iteration.",
            "It shortlists the points whose labels have the highest Δ; here all eight fit on this candidate list. Of "
            "all their moves, it makes the one to the lowest Δ. Underlined in the table is where each label is now.",
        ),
        task="Which of these moves does it make?",
        choices=(
            Choice("Alder to north-west"),
            Choice("Birch to south-west", "Birch would gain most, but what counts is the new Δ, and 0.6 is beaten."),
            Choice("Damson to north-west", "Damson's label is the worst, but its best move still has Δ = 2.4."),
        ),
        explanation="Alder's north-west has Δ = 0.4, and no move is lower. Hazel and Cedar tie with it, but stand "
        "later in the list. Press Step to see more moves.",
        answer_query="step=1&tick=0",
    ),
    Lesson(
        key="uphill",
        title="Going uphill",
        query=f"{_TABU}&step=1&tick=5",
        hides=_TABU_MARKS,
        shows="map legend words deltas",
        paragraphs=(
            "After 6 moves, c(S) = 4.6, the lowest so far. Birch and Damson still overlap, yet no single move lowers "
            "c any further. This is a local optimum.",
        ),
        task="What does tabu search do now?",
        choices=(
            Choice("It stops", "A search that only went downhill would stop, and miss every better solution."),
            Choice("It starts again", "That would throw away all that it has gained."),
            Choice("It moves anyway"),
        ),
        explanation="It goes uphill: Cedar moves, and c(S) rises to 4.8. A worse solution can open the way to a better "
        "one. Nothing is lost, since the search remembers the best solution that it has seen.",
        answer_query="tick=6",
    ),
    Lesson(
        key="tabu",
        title="Tabu and tenure",
        query=f"{_TABU}&step=1&tick=6",
        shows="map legend words deltas",
        panel="inspector",
        paragraphs=(
            "After going uphill, the obvious move is straight back down, and the search would go round in circles.",
            "So a point that has moved is tabu: it may not move again for a number of iterations, its tenure. "
            "Here the tenure is 3. A cross marks each tabu point, with the iterations that it has left.",
        ),
        task="Cedar has just moved. Going back has Δ = 0.4, and Fern's south-west has Δ = 0.6. Which move comes next?",
        choices=(
            Choice("Cedar goes back", "Its Δ is lower, but Cedar is tabu for 3 more iterations."),
            Choice("Fern to south-west"),
        ),
        explanation="Cedar's moves are struck out in the table, so Fern's is the lowest Δ allowed. The search has to "
        "try something new.",
        answer_query="tick=7",
        answer_shows="panels",
    ),
    Lesson(
        key="aspiration",
        title="Aspiration",
        query=f"{_TABU}&step=1&tick=7",
        shows="map legend words deltas",
        paragraphs=(
            "Fern's move has cleared Cedar's dashed candidate. Moving Cedar there would give c(S) = 4.4, and the "
            "lowest so far is 4.6. But Cedar is tabu for 2 more iterations.",
            "Remember why points are tabu: only to keep the search from returning to solutions that it has seen.",
        ),
        task="Should Cedar be allowed to move?",
        asks_about=(_CEDAR, 0),
        choices=(
            Choice("Yes"),
            Choice("No, it must wait", "With a c lower than any so far, it cannot be a solution seen before."),
        ),
        explanation="This exception is aspiration: a tabu point may move if that gives a lower c than any so far. "
        "Two moves uphill have led out of the local optimum.",
        answer_query="tick=8",
    ),
    Lesson(
        key="growth",
        title="Parts, seed and growth",
        query=f"{_POPMUSIC}&by=part&step=1&tick=1",
        shows="zoom legend words",
        paragraphs=(
            "POPMUSIC never searches the whole map at once. It calls each point a part, takes one part as the seed, "
            "and grows a sub-problem, R, round it, until R has r parts, the seed included. Here r = 4, "
            "and all weights are 0 again.",
            "Alder is the seed, and Birch has joined. Points whose candidates overlap those of R wait to join. Each "
            "has a cost, the number of those overlaps. It is no penalty: it says how closely the point is tied to R.",
        ),
        task="Which point joins next?",
        choices=(
            Choice("Gorse, with cost 3", "A low cost means that a point has little to do with R."),
            Choice("Hazel, with cost 6", "Hazel led Damson before Birch joined, but the costs rise as R grows."),
            Choice("Damson, with cost 11"),
        ),
        explanation="The highest cost joins, so that labels which get in each other's way are optimised together. "
        "Damson's 11 overlaps are shaded. Press Step to complete R.",
        answer_query="tick=2",
    ),
    Lesson(
        key="stopping",
        title="O, and when to stop",
        query=f"{_POPMUSIC}&step=8",
        hides="veil window",
        shows="map legend words o panels",
        paragraphs=(
            "Tabu search improves a working copy of R. If that lowers R's f, the copy is written back into S; "
            "otherwise it is thrown away. Then the next part is the seed.",
            "A seed that brings no new best S goes into the set O, and is passed over from then on. A new best takes "
            "all the parts of its R out of O, since they are worth another try.",
        ),
        task="7 of the 8 parts are in O. Cedar is the next seed. Its R, with Fern, Hazel and Damson, will bring a new "
        "best. How many parts are then in O?",
        choices=(
            Choice("8", "Only a seed that brings no new best goes into O."),
            Choice("4"),
            Choice("0", "Only the parts of this R leave O."),
        ),
        explanation="Fern, Hazel and Damson leave O. The run stops when O holds every part, or when f(S) = 0. Press "
        "Step 4 times to see O fill up. That proves nothing: Elm and Gorse still overlap, since no R held both.",
        answer_query="step=9",
    ),
    Lesson(
        key="border",
        title="The border",
        query=f"{_POPMUSIC}&step=4&tick=3",
        hides="counted joining waiting",
        shows="zoom legend words",
        paragraphs=(
            "In POPMUSIC, tabu search sees only R. The grey labels just outside it, the border, are ignored.",
            "Here it is about to lower R's own f from 2 to 0, and that will be written back into S.",
        ),
        task="f(S) is now 4. What happens to it?",
        choices=(
            Choice("It must fall", "R's own f counts no overlap with a grey label, and f(S) counts them all."),
            Choice("It falls or stays", "Nothing checks S before the working copy is written back."),
            Choice("It may even rise"),
        ),
        explanation="Hazel lands on Cedar and Fern, and f(S) rises to 5. S can get worse, which is why POPMUSIC keeps "
        "the best S. Treat the grey labels as obstacles (Border: fixed), and this run ends at f = 0 instead of 2.",
        answer_query="tick=",
    ),
    Lesson(
        key="split",
        title="Why split?",
        query="example=uniform&n=1000&rival=tabu",
        shows="race map legend words curves finish",
        paragraphs=(
            "Why not run tabu search on the whole map? Press Play to race it against POPMUSIC on 1,000 points. Both "
            "get the same work, which is the number of possible moves looked at.",
            "On 250 points, tabu search alone needs less work than POPMUSIC. On these 1,000 they need about the same, "
            "and on 2,000 it needs more.",
        ),
        task="How much work does tabu search alone do on 8,000 points?",
        choices=(
            Choice("Less than POPMUSIC", "It lost its lead soon after 1,000 points."),
            Choice("About twice as much", "The gap goes on widening."),
            Choice("Several times as much"),
        ),
        explanation="On 8,000 points, POPMUSIC has now finished with f = 753. Tabu search alone goes on to 6 times the "
        "work, and still ends worse, at f = 922. A larger map needs more iterations and a longer candidate list in "
        "each, so its work grows like n². A sub-problem is the same work on any map, so POPMUSIC's grows like n. That "
        "is why splitting pays.",
        answer_query="n=8000&work=145000000",
    ),
    Lesson(
        key="r",
        title="What r buys",
        query="example=random&r=30&step=1000000",
        shows="map legend words curves finish",
        paragraphs=(
            "r is POPMUSIC's one important parameter. A larger sub-problem sees further, and takes more work.",
            "On these 1,000 points, r = 10 ends at f = 65. The run on show has r = 30, and reaches f = 40 for 20 times "
            "that work.",
        ),
        task="r = 70 does nearly 4 times the work of r = 30. Where does it end?",
        choices=(
            Choice("Near f = 10", "Some conflicts cannot be avoided, however far the search sees."),
            Choice("Near f = 40"),
            Choice("Near f = 65", "A larger r seldom does harm; it only takes longer."),
        ),
        explanation="It ends at f = 38; the dashed curve is r = 30. It gains more from each sub-problem, but each is "
        "far more work. Once R takes in the labels that really affect each other, more parts buy little.",
        hint="The Tune tab lets you try other values side by side.",
        answer_query="r=70",
    ),
)
