"""Run studies, and write each one's tables beside it: ``python -m validation [STUDY ...]``."""

import argparse
from importlib import import_module
from pathlib import Path

STUDIES = {
    path.stem: path
    for path in sorted(Path(__file__).parent.glob("*/*.py"))
    if "\ndef section(" in path.read_text(encoding="utf-8")
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)}; default: all")
    names = parser.parse_args().studies or STUDIES
    if unknown := set(names) - set(STUDIES):
        parser.error(f"no such study: {', '.join(unknown)}")
    for name in names:
        print(f"{name} ...", flush=True)
        path = STUDIES[name]
        text = import_module(f"validation.{path.parent.name}.{name}").section()
        path.with_suffix(".md").write_text(text.strip() + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
