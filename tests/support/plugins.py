"""Packages that seem to be installed."""

from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def install(folder, package, group, entry_points):
    """Whoever has `folder` on the import path finds these entry points: `module:name` by name."""
    info = folder / f"{package}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    lines = [f"[{group}]", *(f"{name} = {target}" for name, target in entry_points.items())]
    (info / "entry_points.txt").write_text("\n".join(lines))
    return folder
