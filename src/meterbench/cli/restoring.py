"""The command restore."""

from meterbench.results.text import harmless
from meterbench.results.verdicts import ExitStatus
from meterbench.runner.custody import Custody
from meterbench.runner.host_journals import restore_on
from meterbench.runner.plan import lab_of
from meterbench.runner.run_options import RunOptions
from meterbench.runner.ward import Ward
from meterbench.user_input import UsageError, unknown


def restore_lab(options: RunOptions, forget: bool, host: str | None) -> ExitStatus:
    if not (options.lab or options.link):
        raise UsageError("give the --lab, or the --profile and --link, of the run that was cut short")
    lab = lab_of(options)
    here = [name for name, device in lab.devices.items() if device.host == host]
    if host and host not in lab.hosts:
        raise unknown("host", host, lab.hosts)
    with Custody(lab, here) as custody:
        sound = [_restore(custody, ward, forget) for ward in custody.wards.values()]
    for name in dict.fromkeys(device.host for device in lab.devices.values() if device.host and not host):
        sound.append(restore_on(name, lab, options, forget))
    if not sound:
        print("The lab has only emulators, which need no restoring.")
    return ExitStatus.ALL_WELL if all(sound) else ExitStatus.INCOMPLETE


def _restore(custody: Custody, ward: Ward, forget: bool) -> bool:
    def say(text: str) -> None:
        print(harmless(f"{ward.name}: {text}"), flush=True)

    strangers = ward.others_journals()
    for other in strangers:
        say(f"{other.content.identity} was left changed on this link; connect it, and restore again ({other.path})")
    journals = [*([ward.journal] if ward.unrestored else []), *custody.moved_journals(ward)]
    if not journals:
        say("nothing to put back")
    for journal in journals:
        ward.adopt(journal)
        outcome = ward.restore()
        for label, texts in (("put back", outcome.restored), ("left changed", outcome.lasting)):
            for text in texts:
                say(f"{label}: {text}")
        for text in outcome.left:
            say(f"NOT RESTORED: {text}")
        if journal.entries and forget:
            say(f"the journal is set aside as {journal.set_aside()}")
        elif journal.entries:
            say(f"the old values are in {journal.path}; once the device is as it should be, add --forget")
    return not strangers and not any(journal.entries for journal in journals)
