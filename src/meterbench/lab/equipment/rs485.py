"""How a concentrator reaches an emulated meter that has `attach = "rs485"`."""

from pydantic import Field

from meterbench.lab.equipment.registry import Equipment, equipment


@equipment("rs485")
class Rs485Line(Equipment):
    """`port` is the bench's adapter on the concentrator's bus. Without one, HDLC goes over IP to the meter's tap.

    An emulated concentrator has a cable of pseudo-terminals, whatever `port` names.
    """

    address: int = Field(default=17, ge=16, le=0x3FFD)
    port: str | None = Field(default=None, min_length=1)
    baud: int = Field(default=9600, gt=0, le=4_000_000)
