"""Icons, styles and trained models."""

from pathlib import Path


def resource(*parts: str) -> Path:
    return Path(__file__).parent.joinpath(*parts)


def manual_page(name: str) -> Path:
    """A wheel holds the manual here, and a checkout in docs/."""
    packed = resource("manual")
    return (packed if packed.is_dir() else packed.parents[1] / "docs") / f"{name}.md"
