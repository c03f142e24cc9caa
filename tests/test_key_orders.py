"""Keys, images and registration data as the concentrator cases write and read them."""

from pathlib import Path

import pytest

from meterbench.clients.meter_keys import derived
from meterbench.lab.lab_file import Device, read_lab
from meterbench.lab.meter_choice import arranged
from meterbench.protocols import sample_image
from meterbench.protocols.dlms.data import Data, DataType, octet_string
from meterbench.protocols.dlms.image_transfer import Image, missing_blocks
from meterbench.protocols.dlms.security import SecurityError
from meterbench.protocols.firmware_key import SealedKey, unseal
from meterbench.protocols.stg.key_orders import Material, read_secrets, write_secrets
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.registration_data import as_text, cosem_id, named_attributes
from meterbench.specs.dtc_security import SECRETS, confirmation_fields
from meterbench.user_input import UsageError

LAB = Path(__file__).parent.parent / "lab_config"


def test_p04_has_the_bits_of_the_example_in_16_6_5() -> None:
    changed = [SECRETS[name] for name in ("MK", "GUEK-GEN", "GAK-GEN", "GUEK-BRO", "GAK-BRO")]
    assert confirmation_fields(changed) == {"MeterGenBitField": "00001101", "MeterBroBitField": "00001100"}


def test_a_b32_with_no_password_has_an_empty_secret_and_no_clear_master_key() -> None:
    secrets = {
        SECRETS["MK"]: Material(b"", 1, b"\x01" * 24),
        SECRETS["GUEK-GEN"]: Material(b"\x02" * 16, 2, b"\x03" * 24),
    }
    master, access = write_secrets(secrets)
    assert master.fields == {"KeyId": "1", "KeyWrap": "01" * 24}
    assert access.fields == {"ClientId": "4", "Secret": ""}
    assert read_secrets(Record("B32", children=[master, access])) == secrets


def test_the_examples_spelling_of_a_key_type_is_read() -> None:
    key = Record("CDTSec", {"KeyId": "7", "KeyType": "GauKey", "KeyVal": "00" * 16})
    order = Record("B31", children=[Record("DASec", {"ClientId": "5"}, [key])])
    assert list(read_secrets(order)) == [SECRETS["GAK-BRO"]]


def test_a_derived_secret_is_the_hmac_that_the_manual_gives() -> None:
    # RFC 4231, test case 2.
    label = "what do ya want for nothing?"
    assert derived(b"Jefe", label).hex() == "5bdcc146bf60754e6a042426089575c7"
    assert derived(b"Jefe", label, password=True) == b"5BDCC146"


def test_a_sealed_key_opens_only_whole_and_under_its_master_key() -> None:
    master, public_key = bytes(range(16)), bytes(range(65))
    content = SealedKey.seal(public_key, master).for_meter()
    assert unseal(content, master) == public_key
    for wrong, key in ((content, bytes(16)), (content[:-1] + bytes([content[-1] ^ 1]), master), (content[:40], master)):
        with pytest.raises(SecurityError):
            unseal(wrong, key)


def test_registration_data_is_written_as_in_8_10() -> None:
    attributes = named_attributes("010000600100FF02010000600101ff02")
    assert [str(each.obis) for each in attributes] == ["0.0.96.1.0.255", "0.0.96.1.1.255"]
    assert cosem_id(attributes[1]) == "010000600101FF02"
    assert as_text(octet_string(b"0034664990")) == "30303334363634393930"
    assert named_attributes("no hex") == []


def test_a_short_block_status_lacks_the_blocks_beyond_it() -> None:
    assert missing_blocks(Data(DataType.BIT_STRING, "101"), 5) == [1, 3, 4]


def test_a_damaged_sample_image_keeps_its_version_and_is_not_intact() -> None:
    image = Image("name", sample_image.build("V0001"))
    assert sample_image.is_intact(image.content)
    assert not sample_image.is_intact(image.damaged().content)
    assert sample_image.version_of(image.damaged().content) == "V0001"


def test_a_lab_file_with_a_missing_image_is_refused_by_name(tmp_path: Path) -> None:
    lab = tmp_path / "lab.toml"
    lab.write_text(
        f"format = 1\n[devices.meter]\ndeclaration = '{LAB / 'declarations/idis.toml'}'\nemulated = true\n"
        'equipment.firmware-image = { image = "absent.bin", version = "V1" }\n'
    )
    with pytest.raises(UsageError, match=r"absent\.bin is not a file"):
        read_lab(lab)


def test_a_case_gets_each_meter_of_its_kind_once_and_no_other_special_meter() -> None:
    def secure(device: Device) -> list[bool]:
        return ["secure-general" in meter.declaration.clients for meter in device.meters]

    concentrator = read_lab(LAB / "emulated.toml").devices["concentrator"]
    assert not any(secure(arranged(concentrator, [], 1)))
    both = secure(arranged(concentrator, [("secure-meters", "1"), ("secure-meters", "2")], 2))
    assert both[:2] == [True, True]
    assert not any(both[2:])
