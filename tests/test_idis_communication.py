"""Security for each client, and IDIS meters that communicate in other lawful ways than the bundled ones."""

from dataclasses import replace

import pytest
from conftest import DECLARATIONS, emulated_device, meter_at

from meterbench.clients.errors import Refused
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import enum
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.security_setup import KeyId, key_transfer_parameter, wrap_key
from meterbench.specs.obis import Method, Obis
from meterbench.specs.vocabulary import Change


def lab(tmp_path, *lines):
    head = ["format = 1", "[devices.meter]", f'declaration = "{(DECLARATIONS / "idis-other.toml").as_posix()}"']
    (tmp_path / "lab.toml").write_text("\n".join([*head, *lines]))
    return "--lab", "lab.toml"


def test_each_client_is_secured_through_its_own_setup(rig):
    clients = {
        name: {"address": number, "authentication": "low", "counter": f"0.0.43.1.{number}.255"}
        | {"security_setup": f"0.0.43.0.{number}.255"}
        for name, number in (("management", 1), ("reading", 2))
    }
    declaration = {"format": 1, "profiles": ["dlms"], "clients": clients | {"public": {"address": 16}}}
    device = emulated_device("dlms-meter").model_copy(update={"declaration": Declaration.model_validate(declaration)})
    meter = meter_at(rig.meter("meter", device).link, device, rig.clock)
    reading, setup, new_key = meter.clients["reading"], Obis.parse("0.0.43.0.2.255"), bytes(range(32, 48))
    transfer = key_transfer_parameter(KeyId.ENCRYPTION, wrap_key(new_key, reading.master_key))
    meter.invoke(Method(64, setup, 2), transfer, Change.KEYS)
    meter.invoke(Method(64, setup, 1), enum(3), Change.KEYS)
    assert not meter.associate("management").association.credentials.protection
    secured = replace(reading, protection=Protection.AUTHENTICATED_ENCRYPTED)
    for outdated in (reading, secured):
        meter.clients["reading"] = outdated
        with pytest.raises(Refused):
            meter.associate("reading")
    meter.clients["reading"] = replace(secured, keys=replace(reading.keys, encryption=new_key))
    assert meter.associate("reading").association.accepted


def test_keys_and_policy_come_back_on_udp_where_associations_outlive_their_socket(bench, tmp_path):
    arguments = lab(tmp_path, "emulated = true", 'emulated_link = "udp://127.0.0.1"', 'variants = "all"')
    done = bench("run", *arguments, "--only", "IDIS-9.4.6.1", "--only", "IDIS-9.4.7", "--only", "DLMS-key-transfer")
    assert set(done.verdicts.values()) == {"pass"}, done.out
    assert "not restored" not in str(done.record)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('local-link = { link = "tcp://192.0.2.1" }', "does not use HDLC"),
        ('udp-link = { link = "192.0.2.1" }', "not a link URL"),
        ('modem = { serial_port = "COM3", number = "0 1", meter_number = "123" }', "number"),
    ],
)
def test_wrong_equipment_is_named_before_any_connection(bench, tmp_path, table, words):
    done = bench("run", *lab(tmp_path, "emulated = true", f"equipment.{table}"))
    assert done.status == 2 and words in done.err
