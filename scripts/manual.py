"""MkDocs hooks: keep the repository's layout, and fill the API reference from ``__all__``."""

import inspect
import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_BESIDE_THE_DOCS = ("README.md", "CHANGELOG.md", "data/SOURCES.md", "gofcore/ui/static/icon.svg")
_MARKER = re.compile(r"^<!-- (functions|classes|names) of ([\w.]+) -->$", re.MULTILINE)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Give each file its path from the root, so that a link works here as on a git host."""
    docs = Path(config.docs_dir)
    own = [file for file in files if file.src_dir == config.docs_dir]
    for file in own:
        files.remove(file)
    studies = (path.relative_to(docs.parent) for path in docs.parent.glob("validation/*/*.md"))
    for path in [
        *_BESIDE_THE_DOCS,
        *map(Path.as_posix, studies),
        *(f"{docs.name}/{file.src_uri}" for file in own),
    ]:
        files.append(File(path, str(docs.parent), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Replace a comment such as ``<!-- functions of gofcore -->`` by their documentation."""
    return _MARKER.sub(lambda marker: _reference(marker[1], marker[2]), markdown)


def _reference(kind: str, path: str) -> str:
    module = import_module(path)
    return "\n\n".join(
        f"::: {path}.{name}"
        for name in module.__all__
        if kind in ("names", "classes" if inspect.isclass(getattr(module, name)) else "functions")
    )
