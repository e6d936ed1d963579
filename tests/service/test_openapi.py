import subprocess
import sys

import pytest
import requests
import schemathesis

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


@pytest.mark.parametrize(
    ("phases", "examples"),
    [("fuzzing", 3), pytest.param("coverage,fuzzing", 25, marks=pytest.mark.slow)],
)
def test_schemathesis_finds_no_server_error(start_server, tmp_path, phases, examples):
    server = start_server("grid:4x3", "--max-budget", 300, "--max-parameter", 20)
    schemathesis.openapi.from_dict(requests.get(f"{server.url}/openapi.json").json()).validate()
    # Made-up names are nearly all unknown, which would leave the oracles themselves untried.
    (tmp_path / "schemathesis.toml").write_text(
        '[[operations]]\ninclude-tag = "ask"\nexclude-path-regex = "spanning|distance"\n'
        'parameters = { item = "5" }\n'
    )
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis as s; s()", "run"]
    options = [f"--checks={CHECKS}", f"--phases={phases}", f"--max-examples={examples}", "--seed=1"]
    options += ["--suppress-health-check=all", "--request-timeout=120", "--no-color"]
    result = subprocess.run(
        [*command, f"{server.url}/openapi.json", *options],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    counts = requests.get(f"{server.url}/metrics").text
    assert 'route="GET /v1/oracles/{name}",status="200"' in counts and 'status="5' not in counts
