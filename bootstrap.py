"""Set crackfront up in .venv beside this file, then do one job.

python3 bootstrap.py example    grow the example crack by finite elements, into results/
python3 bootstrap.py test       run the tests; further arguments, such as --slow, go to pytest
"""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
TOOLS = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin")
PYTHON = TOOLS / ("python.exe" if os.name == "nt" else "python")

# The Debian packages that hold the libraries which the wheels of gmsh and VTK load.
SYSTEM_LIBRARIES = {
    "libglu1-mesa": "libGLU.so.1",
    "libgl1": "libGL.so.1",
    "libxrender1": "libXrender.so.1",
    "libxcursor1": "libXcursor.so.1",
    "libxft2": "libXft.so.2",
    "libxinerama1": "libXinerama.so.1",
    "libgomp1": "libgomp.so.1",
    "libegl1": "libEGL.so.1",
}


def run(*command):
    print("+", *command, flush=True)
    code = subprocess.call([str(word) for word in command], cwd=ROOT)
    if code:
        sys.exit(code)


def loads(library):
    probe = [sys.executable, "-c", f"import ctypes; ctypes.CDLL({library!r})"]
    return subprocess.call(probe, stderr=subprocess.DEVNULL) == 0


def install_system_packages():
    missing = [package for package, library in SYSTEM_LIBRARIES.items() if not loads(library)]
    if "libegl1" in missing:
        missing.append("libgl1-mesa-dri")  # draws without a screen or a graphics card
    if not importlib.util.find_spec("ensurepip"):
        missing.append("python3-venv")
    if not missing:
        return
    as_root = [] if os.geteuid() == 0 else ["sudo"]
    if not all(map(shutil.which, [*as_root, "apt-get"])):
        sys.exit(f"Install these packages, or your system's equivalents: {' '.join(missing)}")
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    run(*apt, "update")
    run(*apt, "install", "--yes", "--no-install-recommends", *missing)


def install(requirement):
    if sys.platform == "linux":
        install_system_packages()
    if not shutil.which("pip", path=TOOLS):
        run(sys.executable, "-m", "venv", ROOT / ".venv")
    # A strict editable install lays the folders out as a package, which mypy and editors need.
    strict = ("--config-settings", "editable_mode=strict")
    run(PYTHON, "-m", "pip", "install", "--quiet", "--editable", requirement, *strict)
    # As pip does for a wheel. Where Python may not write bytecode, every command would compile.
    run(PYTHON, "-m", "compileall", "-q", *ROOT.glob("build/__editable__*"))


def main(job=None, *extra):
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before pip can check the version)
        sys.exit("crackfront needs Python 3.11 or later.")
    if job == "example":
        install(".")
        output = ("-o", "results/example", "--overwrite")
        run(TOOLS / "crackfront", "grow", "examples/surface.toml", *output, *extra)
    elif job == "test":
        install(".[test]")
        run(PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *extra)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
