"""S14. The text names no source for it, so the emulator takes the phase voltages that the load profile has."""

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collector import Collector
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.parts import Part, meter_report
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_fields import PROFILES_OF_REPORT

_FROM_S29 = {"LAvgVL1": "V1", "LAvgVL2": "V2", "LAvgVL3": "V3"}


class VoltageProfile(Part):
    @meter_report("S14")
    def voltages(self, meter: Meter, query: Query) -> list[Record]:
        (profile,) = PROFILES_OF_REPORT["S29"]
        configuration, rows = self.dtc.part(Collector).collect(meter, profile, query.timeframe)
        records = []
        for row in rows:
            fields = self.dtc.part(ReportMaker).records("S29", profile, configuration, row)[0].fields
            volts = {name: str(round(float(fields[source]))) for source, name in _FROM_S29.items() if source in fields}
            if not volts:
                raise MeterFailure(statuses.NO_DATA)
            records.append(Record("S14", {"Fh": fields["Fh"], **volts}))
        return records
