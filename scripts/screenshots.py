"""Take screenshots of the dashboard.

python -m scripts.screenshots                    the README's picture, docs/overview.png
python -m scripts.screenshots /bands "/?demo=rivers" -o shots --screen laptop phone --dark
"""

import argparse
import re
from contextlib import ExitStack
from itertools import product
from pathlib import Path

from playwright.sync_api import sync_playwright

from scripts.driving import ROOT, SCREENS, Visitor, launch, serve


def photograph(visitor: Visitor, file: Path, *, whole: bool = True) -> None:
    """Save what the visitor sees; with `whole`, also what they would have to scroll to."""
    size = visitor.page.viewport_size
    assert size is not None
    if whole:
        height = visitor.main.evaluate("element => element.scrollHeight")
        visitor.page.set_viewport_size({**size, "height": max(height, size["height"])})
        visitor.wait()
    file.parent.mkdir(parents=True, exist_ok=True)
    visitor.page.screenshot(path=file)
    visitor.page.set_viewport_size(size)
    print(file, *visitor.errors())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("addresses", nargs="*")
    parser.add_argument("-o", "--output", type=Path, default=Path("screenshots"), help="a folder")
    parser.add_argument("--screen", nargs="+", choices=SCREENS, default=["laptop"])
    parser.add_argument("--dark", action="store_true", help="in dark as well as light")
    parser.add_argument("--url", help="a running dashboard; by default one is started")
    options = parser.parse_args()

    with ExitStack() as stack:
        url = options.url or stack.enter_context(serve()).url
        playwright = stack.enter_context(sync_playwright())
        browser = launch(playwright, url)
        if not options.addresses:
            visitor = Visitor(browser, url)
            visitor.page.set_viewport_size({"width": 1440, "height": 1180})
            photograph(visitor.open(), ROOT / "docs" / "overview.png", whole=False)
        themes = ["light", "dark"] if options.dark else ["light"]
        for address, screen, theme in product(options.addresses, options.screen, themes):
            visitor = Visitor(browser, url, screen=screen, dark=theme == "dark").open(address)
            name = re.sub(r"\W+", "-", address).strip("-") or "overview"
            photograph(visitor, options.output / f"{name}-{screen}-{theme}.png")
            visitor.close()


if __name__ == "__main__":
    main()
