"""A race in words."""

from operator import itemgetter

from pflp.replay.narration.wording import METHOD_TITLES, difference
from pflp.replay.player import Player
from pflp.replay.race import Race


def names(race: Race) -> list[str]:
    """What tells each method from the other."""
    first, second = race.methods
    if first.kind != second.kind:
        return [METHOD_TITLES[first.kind], METHOD_TITLES[second.kind]]
    if first.described() == second.described():
        return ["the first run", "the second run"]
    return [difference(first, second), difference(second, first)]


def status(race: Race) -> str:
    def both(figures: list[str]) -> str:
        return " against ".join(figures)

    runners = race.runners
    numbers = ["1 (the map)" if each.shown.method.kind == "tabu" else str(each.number) for each in runners]
    words = [
        f"Sub-problem {both(numbers)}",
        f"f(S) = {both([str(each.shown.score.f) for each in runners])}",
        f"c(S) = {both([f'{each.shown.score.c:.10g}' for each in runners])}",
        f"work {race.work_done:,}",
    ]
    return " · ".join([*words, "finished"] if race.at_end else words)


def captions(race: Race) -> list[str]:
    """One for each runner's map."""
    return [_caption(name, runner) for name, runner in zip(names(race), race.runners, strict=True)]


def sentence(race: Race) -> str:
    if race.at_start:
        return (
            f"{_capital(' races '.join(names(race)))}. Each step gives both a work of {race.work_in_a_step:,}. "
            "Work is the number of possible moves looked at."
        )
    runners = list(zip(names(race), race.runners, strict=True))
    if any(runner.at_end for _, runner in runners):
        return " ".join(_standing(name, runner) for name, runner in runners) + _ratio_of_work(race)
    (leader, low), (other, high) = sorted(((name, _best_f(runner)) for name, runner in runners), key=itemgetter(1))
    if low == high:
        return f"For the same work, both have reached f = {low}."
    return f"For the same work, {leader} leads: its best f is {low}, against {high} for {other}."


def _caption(name: str, runner: Player) -> str:
    f, best_f = runner.shown.score.f, _best_f(runner)
    words = [f"{_capital(name)}: f(S) = {f}"]
    if runner.at_end:
        words.append("finished")
    elif best_f < f:
        words.append(f"best f = {best_f}")
    return ", ".join(words)


def _standing(name: str, runner: Player) -> str:
    if runner.at_end:
        return f"{_capital(name)} has finished with f = {runner.shown.score.f}, after a work of {_work_of(runner):,}."
    return f"{_capital(name)} has reached f = {_best_f(runner)}, and goes on."


def _ratio_of_work(race: Race) -> str:
    less, more = sorted(map(_work_of, race.runners))
    if not race.at_end or not less or less == more:
        return ""
    return f" One took {more / less:,.1f} times the work of the other."


def _work_of(runner: Player) -> int:
    return int(runner.shown.figures["work"])


def _best_f(runner: Player) -> int:
    """What a runner would give if it were stopped now. The f of its S may have risen since."""
    return int(runner.shown.figures["best_f"])


def _capital(text: str) -> str:
    """A parameter's name, as in "r = 10", keeps its case."""
    return text if " = " in text else text[0].upper() + text[1:]
