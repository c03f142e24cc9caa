"""The Contract element of S23 and B04, to and from a meter's calendar."""

from dataclasses import replace
from datetime import datetime

from meterbench.emulators.concentrator.parts import Part
from meterbench.protocols.dlms.calendar import Calendar, Day, Season, SpecialDay, Switch, Week
from meterbench.protocols.dlms.data import Data, octet_string
from meterbench.protocols.dlms.date_time import NO_DEVIATION, SUMMER_TIME, UNSPECIFIED, DateTime
from meterbench.protocols.dlms.recurrence import DatePattern, TimePattern
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.stg.messages import Record
from meterbench.specs.obis import Obis

_NAME_SIZE = 6
_ANY_YEAR = 0xFFFF
_LAST, _SUNDAY = 0xFE, 7
_SUMMER_AND_WINTER = "02"
_COSEM_DIGITS = 24
_MIDNIGHT = bytes.fromhex("FF000000008000FF")


def _hex(octets: bytes) -> str:
    return octets.hex().upper()


class CalendarRecords(Part):
    def elements(self, calendar: Calendar, special_days: list[SpecialDay]) -> list[Record]:
        return [
            *(self.season_record(season) for season in calendar.seasons),
            *(Record("Week", {"Name": _hex(week.name), "Week": _hex(bytes(week.days))}) for week in calendar.weeks),
            *(self.day_record(day) for day in calendar.days),
            *(self.special_day_record(day) for day in special_days),
        ]

    def season_record(self, season: Season) -> Record:
        start = _hex(season.start.to_bytes())
        return Record("Season", {"Name": _hex(season.name), "Start": start, "Week": _hex(season.week)})

    def day_record(self, day: Day) -> Record:
        changes = [
            Record("Change", {"Hour": _hex(each.start.to_data().octets), "TariffRate": f"{each.script.selector:04X}"})
            for each in day.switches
        ]
        return Record("Day", {"id": f"{day.id:02X}"}, changes)

    def special_day_record(self, special: SpecialDay) -> Record:
        octets = special.days.to_data().octets
        year, month, day = int.from_bytes(octets[:2]), octets[2], octets[3]
        any_year = year == _ANY_YEAR
        try:
            summer = datetime(2000 if any_year else year, month, day, tzinfo=self.dtc.zone).dst()
        except ValueError:
            summer = None
        date = f"{'FFFF' if any_year else f'{year:04}'}{month:02}{day:02}000000000{'S' if summer else 'W'}"
        return Record("SpecialDays", {"DT": date, "DTCard": "Y" if any_year else "N", "DayID": f"{special.day_id:02X}"})

    def calendar(self, contract: Record, present: Calendar, table: Obis) -> Calendar:
        """What the order leaves out stays as in `present`."""
        by_month = contract.fields.get("CalendarType") == _SUMMER_AND_WINTER
        seasons = tuple(self.season(each.fields, by_month) for each in contract.all("Season"))
        weeks = tuple(
            Week(bytes.fromhex(each.fields["Name"]), tuple(bytes.fromhex(each.fields["Week"])))
            for each in contract.all("Week")
        )
        days = tuple(
            Day(int(each.fields["id"], 16), tuple(self.switch(change.fields, table) for change in each.children))
            for each in contract.all("Day")
        )
        name = self.name(contract.fields["CalendarName"]) if "CalendarName" in contract.fields else present.name
        return Calendar(name, seasons or present.seasons, weeks or present.weeks, days or present.days)

    def name(self, text: str) -> bytes:
        return bytes.fromhex(text).ljust(_NAME_SIZE)

    def season(self, fields: dict[str, str], by_month: bool) -> Season:
        """Summer and winter begin on the last Sunday of their month."""
        start = DateTime.from_bytes(bytes.fromhex(fields["Start"]))
        if by_month:
            start = replace(start, year=_ANY_YEAR, day=_LAST, weekday=_SUNDAY)
        return Season(bytes.fromhex(fields["Name"]), start, bytes.fromhex(fields["Week"]))

    def switch(self, fields: dict[str, str], table: Obis) -> Switch:
        start = TimePattern.from_data(octet_string(bytes.fromhex(fields["Hour"])))
        return Switch(start, ScriptReference(table, int(fields["TariffRate"], 16)))

    def special_days(self, contract: Record) -> list[SpecialDay]:
        return [self.special_day(number, each.fields) for number, each in enumerate(contract.all("SpecialDays"), 1)]

    def special_day(self, number: int, fields: dict[str, str]) -> SpecialDay:
        date = fields["DT"]
        year = _ANY_YEAR if fields.get("DTCard") == "Y" or not date[:4].isdecimal() else int(date[:4])
        octets = year.to_bytes(2) + bytes([int(date[4:6]), int(date[6:8]), UNSPECIFIED])
        return SpecialDay(number, DatePattern.from_data(octet_string(octets)), int(fields["DayID"], 16))

    def billing_day(self, text: str) -> Data:
        octets = bytes.fromhex(text)
        return octet_string(octets if len(text) == _COSEM_DIGITS else octets + _MIDNIGHT)

    def activation(self, text: str) -> DateTime:
        """From a timestamp in which F stands for what is not specified, or from a COSEM date-time."""
        if len(text) == _COSEM_DIGITS:
            return DateTime.from_bytes(bytes.fromhex(text))
        month, day, hour, minute, second = (
            int(digits) if (digits := text[at : at + 2]).isdecimal() else UNSPECIFIED for at in range(4, 14, 2)
        )
        year = int(text[:4]) if text[:4].isdecimal() else _ANY_YEAR
        status = {"S": SUMMER_TIME, "W": 0}.get(text[-1], UNSPECIFIED)
        return DateTime(year, month, day, UNSPECIFIED, hour, minute, second, 0, NO_DEVIATION, status)
