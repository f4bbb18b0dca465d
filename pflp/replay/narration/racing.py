"""A race in words."""

from itertools import starmap
from operator import itemgetter

from pflp.replay.narration.wording import difference, figure, measure_name, method_title
from pflp.replay.player import Player
from pflp.replay.race import Race


def names(race: Race) -> list[str]:
    """What tells each method from the other."""
    first, second = race.methods
    if first.kind != second.kind:
        return [method_title(first), method_title(second)]
    if first.described() == second.described():
        return ["the first run", "the second run"]
    return [difference(first, second), difference(second, first)]


def status(race: Race) -> str:
    def both(figures: list[str]) -> str:
        return " against ".join(figures)

    runners = race.runners
    numbers = [str(each.number) if each.shown.method.has_subproblems else "1 (the map)" for each in runners]
    if numbers[0].isdigit() and not numbers[1].isdigit():
        numbers[1] = "the whole map"
    words = [
        f"Sub-problem {both(numbers)}",
        f"f(S) = {both([str(each.shown.score.f) for each in runners])}",
        f"c(S) = {both([f'{each.shown.score.c:.10g}' for each in runners])}",
        f"work {race.work_done:,}",
    ]
    if any(method.hides for method in race.methods):
        hidden = both([figure(each.shown.score.hidden) for each in runners])
        words.insert(-1, f"{measure_name(runners[0].shown.instance, True)} = {hidden}")
    return " · ".join([*words, "finished"] if race.at_end else words)


def measure(race: Race) -> str:
    return measure_name(race.runners[0].shown.instance, race.hides)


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
        return " ".join(starmap(_standing, runners)) + _ratio_of_work(race)
    if race.methods[0].hides != race.methods[1].hides:
        return "Only one of the two may hide labels, so neither leads. " + " ".join(starmap(_standing, runners))
    (leader, low), (other, high) = sorted(((name, _best(runner)) for name, runner in runners), key=itemgetter(1))
    aim = _aim(race.runners[0])
    if low == high:
        return f"For the same work, both have reached {aim} = {figure(low)}."
    return f"For the same work, {leader} leads: its best {aim} is {figure(low)}, against {figure(high)} for {other}."


def _caption(name: str, runner: Player) -> str:
    shown, best = runner.shown, _best(runner)
    now = shown.score.hidden if shown.method.hides else shown.score.f
    words = [f"{_capital(name)}: {measure_name(shown.instance, shown.method.hides)} = {figure(now)}"]
    if runner.at_end:
        words.append("finished")
    elif best < now:
        words.append(f"best {_aim(runner)} = {figure(best)}")
    return ", ".join(words)


def _standing(name: str, runner: Player) -> str:
    reached = f"{_aim(runner)} = {figure(_best(runner))}"
    if runner.shown.is_cut_short:
        return f"{_capital(name)} has stopped with {reached}, at its work limit of {_work_of(runner):,}."
    if runner.at_end:
        return f"{_capital(name)} has finished with {reached}, after a work of {_work_of(runner):,}."
    return f"{_capital(name)} has reached {reached}, and goes on."


def _ratio_of_work(race: Race) -> str:
    less, more = sorted(map(_work_of, race.runners))
    if not race.at_end or not less or less == more:
        return ""
    dearer = names(race)[[*map(_work_of, race.runners)].index(more)]
    return f" {_capital(dearer)} took {more / less:,.1f} times the work of the other."


def _work_of(runner: Player) -> int:
    return int(runner.shown.figures["work"])


def _aim(runner: Player) -> str:
    return measure_name(runner.shown.instance, runner.shown.method.hides).removesuffix("(S)")


def _best(runner: Player) -> float:
    """What a runner would give if it were stopped now. Its S may have got worse since."""
    return float(runner.shown.figures["best_hidden" if runner.shown.method.hides else "best_f"])


def _capital(text: str) -> str:
    """A parameter's name, as in "r = 10", keeps its case."""
    return text if " = " in text else text[0].upper() + text[1:]
