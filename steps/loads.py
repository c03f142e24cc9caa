"""The power that flows through any meter."""

from pytest_bdd import parsers, step

from meterbench.lab.stimuli import Stimuli


@step(parsers.parse("the meter carries {watts:d} W and {reactive:d} var"))
def carry(stimuli: Stimuli, watts: int, reactive: int) -> None:
    stimuli.apply("load", watts)
    stimuli.apply("reactive-load", reactive)
