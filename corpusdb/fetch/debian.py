"""Get the files of Debian packages without root, and without touching the system."""

import shutil
import subprocess
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.fetch.archives import unpack

# The system's hooks would clean or rebuild its own caches after our update.
_CONFIGURATION = """\
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
Acquire::Languages "none";
Acquire::Retries "3";
Acquire::http::Timeout "30";
"""


def has_apt() -> bool:
    return bool(shutil.which("apt-get") and shutil.which("dpkg-deb"))


def unpack_packages(packages: tuple[str, ...], work: Path, folder: Path) -> None:
    """apt checks each package against the distribution's signed index."""
    (work / "lists" / "partial").mkdir(parents=True)
    (work / "cache").mkdir()
    (work / "apt.conf").write_text(_CONFIGURATION)
    private_cache = ["-c", str(work / "apt.conf"), "-o", f"Dir::Cache={work / 'cache'}"]
    if _apt(work, *private_cache, "download", *packages):
        # The system's package lists are missing or stale, so make our own.
        private = [*private_cache, "-o", f"Dir::State::Lists={work / 'lists'}"]
        update_fault = _apt(work, *private, "update")
        if fault := _apt(work, *private, "download", *packages):
            raise CorpusError(f"apt could not get {packages[0]}: {update_fault or fault}")
    for package in sorted(work.glob("*.deb")):
        command = ["dpkg-deb", "--fsys-tarfile", str(package)]
        with (work / "files.tar").open("w+b") as archive:
            if subprocess.run(command, stdout=archive, stderr=subprocess.DEVNULL).returncode:
                raise CorpusError(f"dpkg-deb could not unpack {package.name}")
            archive.seek(0)
            unpack(archive, folder, package.name)


def _apt(work: Path, *arguments: str) -> str | None:
    """The last line of its complaint, if it fails."""
    result = subprocess.run(
        ["apt-get", "-qq", *arguments],
        cwd=work,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
    )
    return (result.stderr.strip().splitlines() or ["it failed"])[-1] if result.returncode else None
