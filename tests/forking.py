"""Runs the command line many times for the price of one start. Each run is a process of its own, and can be killed.

It reads a JSON request from each line of its input, and prints the process id and later the exit status.
"""

import gc
import importlib
import json
import os
import sys
import traceback

from meterbench.cli import main, restoring, running  # noqa: F401
from meterbench.plugins import import_all
from meterbench.results import html
from meterbench.runner.bench_files import SUITES
from meterbench.runner.catalog import catalog


def command(arguments, folder, environment):
    os.chdir(folder)
    os.environ.update(environment)
    output = os.open("output.txt", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(output, stream.fileno())
    sys.argv = ["meterbench", *arguments]
    try:
        main.main()
    except SystemExit as ended:
        return int(ended.code or 0)
    except BaseException:
        traceback.print_exc()
    return 99


if __name__ == "__main__":
    sys.path.insert(0, str(SUITES.parent))
    catalog()
    for name in ("report.html", "declaration.html", "parts.html"):
        html._environment().get_template(name)
    for package in ("fixtures", "steps"):
        import_all(package)
    for name in ("allure_pytest.plugin", "filelock", "pytest_bdd.plugin", "meterbench.cli.dry_run"):
        importlib.import_module(name)
    # A child's collector would otherwise touch, and so copy, all that is loaded.
    gc.freeze()
    for line in sys.stdin:
        if not (child := os.fork()):
            status = command(**json.loads(line))
            sys.stdout.flush()
            os._exit(status)
        print(child, flush=True)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
