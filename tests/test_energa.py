"""The Energa model, where it differs from what the standard's classes would give."""

from pathlib import Path

import pytest

from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import read_lab
from meterbench.specs.object_model import object_model
from meterbench.user_input import UsageError

MODEL = object_model("energa")


def test_two_classes_share_the_id_18() -> None:
    modem, transfer = MODEL["modem"].interface, MODEL["image-transfer"].interface
    assert (modem.id, transfer.id) == (18, 18)
    assert (modem.attributes[1], transfer.attributes[1]) == ("apn_name", "image_block_size")


def test_the_firmware_client_does_not_get_the_rights_of_the_public_client() -> None:
    assert [MODEL["clock"].rights_of(client, "time") for client in ("public", "firmware")] == ["r", ""]


def test_a_declaration_has_to_name_the_remote_port() -> None:
    clients = {"management": {"address": 1, "authentication": "low"}}
    with pytest.raises(ValueError, match="remote-port"):
        Declaration.model_validate({"format": 1, "profiles": ["energa"], "options": {"phases": 3}, "clients": clients})


@pytest.mark.parametrize(("name", "link"), [("usb-link", "tcp://127.0.0.1:4059"), ("modem-link", "modem://x")])
def test_a_link_of_the_wrong_kind_is_refused(tmp_path: Path, name: str, link: str) -> None:
    lab = tmp_path / "lab.toml"
    lab.write_text(
        f"""format = 1
[devices.meter]
declaration = {{ format = 1, profiles = ["energa"] }}
link = "tcp://127.0.0.1:4059"
equipment.{name}.link = "{link}"
"""
    )
    with pytest.raises(UsageError, match=name):
        read_lab(lab)
