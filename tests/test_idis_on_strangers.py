"""The IDIS suite on a meter that is no IDIS meter."""

from conftest import pydlms_simulator

DECLARATION = """format = 1
profiles = ["idis"]
options = { phases = 3, extensions = ["d", "l", "m"], medium = "gprs", cip = true, profile-sorting = "unsorted" }
clients.public.address = 16
clients.management = { address = 1, authentication = "low" }
"""
LAB = """format = 1
timeouts = {{ reply = 10, event = 3, quiet = 1 }}
[devices.pydlms]
declaration = "declaration.toml"
link = "tcp://127.0.0.1:{port}"
allow = ["settings", "data", "clock", "supply"]
push.address = "127.0.0.1"
secrets.management.password = "text:12345678"
"""


def test_the_pydlms_simulator_fails_for_what_it_lacks_and_causes_no_error(bench, tmp_path):
    (tmp_path / "declaration.toml").write_text(DECLARATION)
    with pydlms_simulator("--client", "1:1:12345678", "--client", "16:0") as port:
        (tmp_path / "lab.toml").write_text(LAB.format(port=port))
        done = bench("run", "--lab", "lab.toml", "--only", "idis")
    cases = {case["id"]: case for case in done.record["cases"]}
    assert done.status == 1 and "error" not in done.verdicts.values()
    assert "limiter 0.0.17.0.0.255: absent" in cases["idis-objects[11,disconnector]"]["reason"]
    assert done.record["devices"][0]["label"]["supported"] is None
