"""The same total energy on each way out of a meter: S05, S29 and the HAN port."""

from decimal import Decimal

from pytest_bdd import parsers, then

from meterbench.clients.han_profile import HanProfile
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Column
from meterbench.protocols.modbus.values import number_in
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_fields import column_fields, fields_of
from steps.chain.days import CollectedDays

_TOTALS = r"(?P<names>A[IE]tot(?: and A[IE]tot)?)"
# The two profiles capture one after the other, and may stamp their entries so.
_SAME_MOMENT_SECONDS = 30


def _watt_hours(days: CollectedDays, report: str, name: str) -> dict[float, tuple[Decimal, Decimal]]:
    """By time: the energy, and what the last digit of its field is worth."""
    field, amounts = column_fields(report)[fields_of("S29")[name].attribute], {}
    for moment, periods in days.reported(report).records.items():
        fields = periods.get(0, {})
        text = fields.get(name, "").strip()
        if not text.isdecimal():
            subject = f"{name} in {report} at {days.concentrator.timestamp(moment)}"
            expect(text or None, subject).to_meet(False, "a whole number", days.evidence(report))
        step = Decimal(1000 if fields.get("Magn") == "1000" else 1).scaleb(field.exponent)
        amounts[moment] = int(text) * step, step
    return amounts


@then(parsers.re(rf"S05 and S29 have the same {_TOTALS} at the end of each day"))
def reports_agree(days: CollectedDays, names: str) -> None:
    for name in names.split(" and "):
        daily, profile = (_watt_hours(days, report, name) for report in ("S05", "S29"))
        # The register may count once between the two captures.
        count = Decimal(1).scaleb(days.meter.scaler(Column(fields_of("S29")[name].attribute)))
        compared = 0
        for moment, (billed, step) in sorted(daily.items()):
            if near := [each for at, each in profile.items() if abs(at - moment) <= _SAME_MOMENT_SECONDS]:
                held = any(abs(billed - amount) < max(step, own_step) + count for amount, own_step in near)
                subject = f"{name} in S05 at {days.concentrator.timestamp(moment)}"
                check = expect(f"{billed:f} Wh", subject, rule="DTC-9.9-totals")
                check.to_meet(held, f"{near[0][0]:f} Wh, as in S29", days.evidence("S05"))
                compared += 1
        if compared < days.count:
            raise Inconclusive(f"S05 and S29 both have an entry at {compared} of the {days.count} midnights")


@then(parsers.re(rf"the newest entries on the HAN port have the {_TOTALS} of S29"))
def han_agrees(days: CollectedDays, han_profile: HanProfile, names: str) -> None:
    columns, kind = han_profile.columns(), han_profile.registers.kind
    quantity = han_profile.most_entries(columns)
    if not quantity:
        raise Inconclusive("the HAN port has no load profile entry")
    reply = han_profile.han.read_entries(0, quantity)
    entries = han_profile.entries(reply, columns, quantity)
    times = [DateTime.from_bytes(entry[0]).instant(days.meter.zone) for entry in entries]
    for name in names.split(" and "):
        attribute, sources = fields_of("S29")[name].attribute, [each.source for each in columns]
        listed = expect([each.address for each in columns], "the configured measurements", rule="HAN-5.4.2-d")
        listed.to_meet(attribute in sources, f"one for {attribute}", han_profile.registers.last_exchange)
        position, reported = sources.index(attribute), _watt_hours(days, "S29", name)
        shared = [
            (at, entry) for at, entry in zip(times, entries, strict=True) if at in reported and times.count(at) == 1
        ]
        if not shared:
            raise Inconclusive(f"none of the HAN port's {quantity} newest entries is of those days")
        step = Decimal(1).scaleb(kind.scaler(columns[position]) or 0)
        for moment, entry in shared:
            shown, (amount, own_step) = number_in(entry[position], columns[position].type) * step, reported[moment]
            subject = f"{name} on the HAN port at {days.concentrator.timestamp(moment)}"
            check = expect(f"{shown:f} Wh", subject, rule="HAN-5.4.2-d")
            check.to_meet(abs(shown - amount) < max(step, own_step), f"{amount:f} Wh, as in S29", reply.exchange)
