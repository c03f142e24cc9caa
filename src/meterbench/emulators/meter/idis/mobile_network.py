"""The head end's modem on a pseudo-terminal, with the mobile network between it and the meter.

It knows the AT commands of 3GPP TS 27.005 for short messages in PDU mode, and those for a data call.
"""

import re

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.idis.sms_channel import SmsChannel
from meterbench.emulators.meter.objects import Component
from meterbench.lab.equipment.modem import EMULATED_MODEM
from meterbench.protocols import sms
from meterbench.protocols.sms import ShortMessage, same_number
from meterbench.transports.reactor import Reactor

_OK, _ERROR, _PROMPT = "\r\nOK\r\n", "\r\nERROR\r\n", "\r\n> "
_INVALID_PDU = "\r\n+CMS ERROR: 304\r\n"
_END_OF_MESSAGE, _CANCEL, _ESCAPE = "\x1a", "\x1b", "+++"
_SETTINGS = re.compile(r"AT(E[01]|S7=\d+|\+CMGF=0|\+CLIR=[012])?")
_LONGEST_LINE = 1024


@behaviour("mobile-network")
class MobileNetwork(Component):
    def start(self) -> None:
        self._text, self._echo, self._in_data = "", True, False
        self._announced: int | None = None
        self._inbox: dict[int, bytes] = {}

    @property
    def channel(self) -> SmsChannel:
        return self.meter.every(SmsChannel)[0]

    def serve(self, reactor: Reactor) -> dict[str, str]:
        return {"modem": reactor.pseudo_terminal(self.receive)}

    def receive(self, content: bytes) -> bytes:
        echo = content * (self._echo and not self._in_data)
        with self.meter.awake():
            return echo + "".join(map(self._take, content.decode("latin-1"))).encode("latin-1")

    def _take(self, character: str) -> str:
        text = self._text = (self._text + character)[-_LONGEST_LINE:]
        if self._in_data:
            if not text.endswith(_ESCAPE):
                return ""
            self._text, self._in_data = "", False
            return _OK
        if character not in ("\r" if self._announced is None else _END_OF_MESSAGE + _CANCEL):
            return ""
        self._text, size, self._announced = "", self._announced, None
        if size is None:
            return self._obey(text.strip().upper()) if text.strip() else ""
        return self._submit(text[:-1], size) if character == _END_OF_MESSAGE else _OK

    def _obey(self, command: str) -> str:
        if _SETTINGS.fullmatch(command):
            self._echo = {"ATE0": False, "ATE1": True}.get(command, self._echo)
        elif found := re.fullmatch(r"AT\+CMGS=(\d{1,3})", command):
            self._announced = int(found[1])
            return _PROMPT
        elif command == "AT+CMGL=4":
            return self._listing() + _OK
        elif found := re.fullmatch(r"AT\+CMGD=(\d{1,3})", command):
            self._inbox.pop(int(found[1]), None)
        elif found := re.fullmatch(r"ATD(\+?\d+)", command):
            self._in_data = self._reaches_meter(found[1]) and self.channel.auto_answer.ring(EMULATED_MODEM.number)
            return "\r\nCONNECT 9600\r\n" if self._in_data else "\r\nNO CARRIER\r\n"
        elif command in ("ATH", "ATH0"):
            self.channel.auto_answer.hang_up()
        else:
            return _ERROR
        return _OK

    def _reaches_meter(self, number: str) -> bool:
        return same_number(number, EMULATED_MODEM.meter_number) and self.channel.is_reachable

    def _submit(self, text: str, size: int) -> str:
        try:
            pdu = bytes.fromhex(text)
            message = sms.decode(pdu)
        except ValueError:
            return _INVALID_PDU
        if sms.tpdu_size(pdu) != size:
            return _INVALID_PDU
        if self._reaches_meter(message.number):
            self.channel.receive(ShortMessage(EMULATED_MODEM.number, message.content, message.binary))
        return "\r\n+CMGS: 0\r\n" + _OK

    def _listing(self) -> str:
        while self.channel.sent:
            message = self.channel.sent.popleft()
            if same_number(message.number, EMULATED_MODEM.number):
                delivered = ShortMessage(EMULATED_MODEM.meter_number, message.content)
                self._inbox[max(self._inbox, default=0) + 1] = sms.encode_deliver(delivered)
        entries = self._inbox.items()
        return "".join(f"\r\n+CMGL: {at},0,,{sms.tpdu_size(pdu)}\r\n{pdu.hex().upper()}" for at, pdu in entries)
