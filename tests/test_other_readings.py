"""Meters that read their specification in another way than the emulated lab's do, and that must not fail."""

import json

from conftest import DECLARATIONS

VARIANTS = {
    "holley": ["holley-refuses-falling-counter", "holley-export-is-tampering"],
    "energa": ["energa-direct-reconnection", "energa-limiter-acts-again", "energa-supply-alarm-falls"],
    "han-btn-single-phase": ["han-padding-bits-cleared"],
    "han-btn-2017": ["han-2017-denies-as-illegal-address"],
}
# By device and case: the verdict, and whether it has a warning.
EXPECTED = {
    ("holley", "holley-counter-roll-over"): ("pass", True),
    ("holley", "holley-no-overload[-3000]"): ("pass", False),
    ("holley", "holley-demand-block[III,-4800,-3600,2,4,10]"): ("pass", False),
    ("energa", "energa-alarms[mains,off,13]"): ("pass", True),
    ("energa", "energa-delay-interrupted[remote]"): ("pass", False),
    ("han-btn-single-phase", "han-rearm-absent-on-btn"): ("not-applicable", False),
    ("han-btn-2017", "han-access-load-profile[0x44]"): ("pass", False),
}


def test_what_the_text_leaves_open_fails_no_meter(bench, tmp_path):
    lines = ["format = 1"]
    for name, variants in VARIANTS.items():
        declaration = json.dumps(str(DECLARATIONS / f"{name}.toml"))
        lines += [f"[devices.{name}]", f"declaration = {declaration}", "emulated = true", f"variants = {variants}"]
    (tmp_path / "lab.toml").write_text("\n".join(lines))
    run = bench("run", "--lab", "lab.toml", *(f"--only={case}" for _, case in EXPECTED))
    got = {(each["device"], each["id"]): (each["verdict"], bool(each["warnings"])) for each in run.record["cases"]}
    assert {key: got[key] for key in EXPECTED} == EXPECTED
    assert run.status == 0
