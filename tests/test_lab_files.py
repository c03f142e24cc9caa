import pytest
from conftest import DECLARATIONS

from meterbench.lab.lab_file import read_lab
from meterbench.user_input import UsageError

LAB = f"""format = 1
[devices.meter]
declaration = "{DECLARATIONS.as_posix()}/idis.toml"
link = "tcp://192.0.2.10:4059"
allow = ["settings"]
[devices.meter.secrets.management]
encryption_key = "text:000102030405060708090A0B0C0D0E0F"
authentication_key = "text:D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF"
"""


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        (tmp_path / "lab.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_lab(tmp_path / "lab.toml")

    return read_content


@pytest.mark.parametrize(
    "content",
    [
        LAB.replace("\n", "\r\n").encode("utf-8-sig"),
        LAB.encode("utf-16"),
        LAB.encode("utf-16-be"),
        LAB.replace(" = ", "\N{NO-BREAK SPACE}= "),
        LAB.replace("link =", "Link =")
        .replace('"settings"', '" Settings "')
        .replace("encryption_key", "Encryption-Key"),
        LAB.replace("text:00010203", "text:0x00 01 02 03 "),
    ],
    ids=range(6),
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, content):
    assert read(content) == read(LAB)


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("format = 1", "", "has no format"),
        ("format = 1", "format = 2", "has format 2"),
        ("link =", "lnk =", "devices.meter: unknown key 'lnk'; did you mean 'link'?"),
        (
            '"settings"',
            '"setings"',
            "devices.meter.allow.0: unknown kind of change 'setings'; did you mean 'settings'?",
        ),
        ("tcp://", "tpc://", "unknown link scheme 'tpc'; did you mean 'tcp'?"),
        ("tcp://192.0.2.10:4059", "192.0.2.10", "is not a link URL"),
        (":4059", ":70000", "out of range"),
        ("tcp://192.0.2.10:4059", "modbus+serial://COM3", "does not carry dlms"),
        ("allow =", "emulated = true\nallow =", "either `emulated = true` or a `link`"),
        ("tcp://192.0.2.10:4059", "hdlc+serial://COM3?address_size=3", "address_size must be 1, 2 or 4"),
        ("tcp://192.0.2.10:4059", "hdlc+serial://COM3?address_size=2", "needs `physical`"),
        ("tcp://192.0.2.10:4059", "hdlc+serial://COM3?address_size=2&physical=300", "300 does not fit a 2-byte"),
        ("tcp://192.0.2.10:4059", "hdlc+serial://COM3?windw=2", "did you mean 'window'?"),
        ("tcp://192.0.2.10:4059", "hdlc+tcp://192.0.2.10?window=8", "window 1 to 7"),
        ("tcp://192.0.2.10:4059", "hdlc+rfc2217://192.0.2.10", "no TCP port"),
        ("tcp://192.0.2.10:4059", "optical://", "no serial port"),
        ("tcp://192.0.2.10:4059", "tcp+listen://192.0.2.1:0", "port must be above 0"),
        ('tcp://192.0.2.10:4059"', 'optical://COM3"\nserver_address = 200', "200 does not fit a 1-byte"),
        ("allow =", "hdlc_timeouts.inactivity = 120\nallow =", "needs an HDLC link"),
        ("allow =", 'push.transport = "serial"\nallow =', "push.serial_port goes with"),
        ("link =", 'emulated_link = "udp://127.0.0.1"\nlink =', "is for a meter with `emulated = true`"),
        ("link =", "emulated = true\nemulated_link =", "write tcp://127.0.0.1 or tcp://[::1]"),
        ("allow =", 'timezone = "Lisbon"\nallow =', "not a time zone"),
        ("idis.toml", "absent.toml", "cannot read"),
        ("secrets.management", "secrets.reading", "the declaration has no such client"),
        ("text:0001", "env:ABSENT_0001", "ABSENT_0001"),
        ("[devices.meter]", "[devices.meter", "not valid TOML"),
        ("devices.meter", 'devices."../up"', "is not a name"),
    ],
)
def test_a_mistake_is_told_with_file_key_and_cause(read, good, bad, message):
    with pytest.raises(UsageError, match=r"lab\.toml") as raised:
        read(LAB.replace(good, bad))
    assert message in str(raised.value)


@pytest.mark.parametrize("key", ["000102030405060708090A0B0C0D0E0F", "text:000102030405060708090A0B0C0D0E"])
def test_a_badly_given_key_is_not_shown(read, key):
    with pytest.raises(UsageError, match="encryption_key") as raised:
        read(LAB.replace("text:000102030405060708090A0B0C0D0E0F", key))
    assert "0405060708" not in str(raised.value)


def test_a_key_file_is_found_beside_the_lab_file(read, tmp_path):
    (tmp_path / "key.txt").write_text("00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 0f\r\n")
    assert read(LAB.replace("text:000102030405060708090A0B0C0D0E0F", "file:key.txt")) == read(LAB)


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ('["idis"]', '["idis", "dtc"]', "both a meter and a concentrator"),
        ("ciphered-push", "cyphered-push", "did you mean 'ciphered-push'?"),
        ("ciphered-push = true", 'connection = "direct"', "belongs to profile eredes"),
        ("fraud-attempt", "fraud", "unknown alarms value"),
        ('counter = "0.0.43.1.0.255"', "", "needs `counter`"),
        ("address = 1\n", "address = 16\n", "same address"),
        ('"authenticated-encrypted"', '"none"', "needs a management client with security"),
    ],
)
def test_a_declaration_is_checked_before_any_connection(read, tmp_path, good, bad, message):
    (tmp_path / "mine.toml").write_text((DECLARATIONS / "idis.toml").read_text().replace(good, bad))
    with pytest.raises(UsageError, match=r"mine\.toml") as raised:
        read(LAB.replace(f"{DECLARATIONS.as_posix()}/idis.toml", "mine.toml"))
    assert message in str(raised.value)
