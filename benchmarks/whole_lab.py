"""Every profile on the emulated lab, and the proof of every fault, on two workers."""

from benchmarks.figures import Figure, show
from benchmarks.processes import METERBENCH, cases_in, finish, scratch_folder

_RUN_SECONDS, _PROOF_SECONDS = 120, 600


def measure() -> list[Figure]:
    with scratch_folder() as folder:
        run = finish(*METERBENCH, "run", "-n", "2", "--out", folder)
        ran = [case for case in cases_in(folder) if case["traffic"]]
    messages = sum(case["message_count"] for case in ran)
    proof = finish(*METERBENCH, "prove", "-n", "2")
    proven = proof.output.rpartition("Proven: ")[2].partition(" in ")[0]
    return [
        Figure(
            f"`run`, every profile: {len(ran):,} cases, {messages:,} messages",
            f"{run.seconds:.0f} s; {1000 * run.cpu / len(ran):.0f} ms of CPU a case",
            f"{_RUN_SECONDS} s",
            run.seconds <= _RUN_SECONDS,
        ),
        Figure(f"`prove`: {proven}", f"{proof.seconds:.0f} s", f"{_PROOF_SECONDS} s", proof.seconds <= _PROOF_SECONDS),
    ]


if __name__ == "__main__":
    show(measure())
