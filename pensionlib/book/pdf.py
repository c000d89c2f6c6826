"""The whole book as one PDF: its pages joined into one document, and printed by Chromium."""

import io
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import yaml
from bs4 import BeautifulSoup

from pensionlib.common.sources import book_root
from pensionlib.errors import require
from pensionlib.rerun.folders import publish, require_writable

_STYLE = Path(__file__).with_name("print.css")
_FOOTER = '<div style="width: 100%; text-align: center; font-size: 9px"><span class="pageNumber"></span></div>'
#: Code that is folded on a page is left out, and so are the controls that paper does not have.
_LEFT_OUT = "details.hide, .headerlink, .toctree-wrapper, #the-pages, script, .pl-slider input, .pl-parameters > p"


def require_printer(out: Path) -> None:
    """Refuse before the build, which is long."""
    require(not out.is_dir(), f"--pdf must be a file, and {out} is a folder.")
    require_writable(out.parent)
    require(find_spec("playwright") and find_spec("pypdf"), 'A PDF needs the pdf extra: pip install ".[pdf]".')
    require(
        find_chromium(),
        "A PDF needs Chromium, Chrome or Edge, and none was found. Install one, or name it in PENSIONLIB_CHROMIUM.",
    )


def find_chromium() -> str | None:
    """On macOS and Windows, a browser is installed in a folder of its own and not on the PATH."""
    chosen = os.environ.get("PENSIONLIB_CHROMIUM")
    if chosen:
        require(shutil.which(chosen), f"PENSIONLIB_CHROMIUM is {chosen}, and there is no such program.")
        return shutil.which(chosen)
    places = ["chromium", "chromium-browser", "google-chrome", "chrome", "microsoft-edge"]
    for applications in (Path("/Applications"), Path.home() / "Applications"):
        for name in ("Google Chrome", "Chromium", "Microsoft Edge"):
            places.append(str(applications / f"{name}.app/Contents/MacOS/{name}"))
    for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        programs = os.environ.get(variable)
        if programs:
            places.append(str(Path(programs, "Google/Chrome/Application/chrome.exe")))
            places.append(str(Path(programs, "Microsoft/Edge/Application/msedge.exe")))
    return next(filter(None, map(shutil.which, places)), None)


def write_pdf(site: Path, out: Path) -> None:
    """It is printed twice: the first time shows on which page each entry of the contents falls."""
    from playwright.sync_api import sync_playwright
    from pypdf import PdfReader

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        joined = Path(folder, "book.html")
        joined.write_text(_joined(site.resolve()), encoding="utf-8")
        browser = playwright.chromium.launch(executable_path=find_chromium())
        page = browser.new_page(viewport={"width": 680, "height": 960})
        page.set_default_timeout(240_000)
        page.goto(joined.as_uri())
        page.evaluate("Promise.race([window.pensionlibFitted, new Promise(late => setTimeout(late, 240000))])")
        if page.locator(".math:not(:has(mjx-container))").count():
            raise RuntimeError("MathJax did not typeset the book's mathematics, so no PDF was written.")
        options: dict[str, Any] = {"format": "A4", "print_background": True, "display_header_footer": True}
        options |= {"header_template": "<span></span>", "footer_template": _FOOTER}
        draft = PdfReader(io.BytesIO(page.pdf(**options)))
        numbers = {
            name.lstrip("/"): (draft.get_destination_page_number(place) or 0) + 1
            for name, place in draft.named_destinations.items()
            if "--" not in name
        }
        fill = "pages => document.querySelectorAll('[data-page]').forEach(x => x.textContent = pages[x.dataset.page])"
        page.evaluate(fill, numbers)
        publish(out.parent, {out.name: page.pdf(**options, outline=True, tagged=True)})


def _entries(entry: Mapping[str, Any], depth: int) -> list[tuple[int, str]]:
    """The table of contents as (depth, page), where a part has depth 0 and its caption."""
    found = []
    if "file" in entry:
        found.append((depth, entry["file"]))
    elif "caption" in entry:
        found.append((0, entry["caption"]))
    for key, level in (("parts", 1), ("chapters", 1), ("sections", 2)):
        for child in entry.get(key, []):
            found += _entries(child, level)
    return found


def _anchor(page: str, fragment: str = "") -> str:
    name = page.replace("/", "-")
    return f"{name}--{fragment}" if fragment else name


def _joined(site: Path) -> str:
    contents = yaml.safe_load((book_root() / "_toc.yml").read_text(encoding="utf-8"))
    entries = [(1, contents["root"]), *_entries(contents, 0)]
    assets: dict[str, str] = {}
    lines, articles = [], []
    for depth, name in entries:
        if not depth:
            lines.append(f'<p class="part">{escape(name)}</p>')
            continue
        path = site / f"{name}.html"
        soup: Any = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        settings = soup.find("script", string=re.compile(r"window\.MathJax"))
        if settings:
            assets = {"settings": str(settings)} | assets
        for tag in soup.select("head link[rel=stylesheet], head script[src*=mathjax], head script[src*='fit.js']"):
            attribute = "href" if tag.name == "link" else "src"
            tag[attribute] = urljoin(path.as_uri(), tag[attribute]).partition("?")[0]  # or MathJax loads twice
            assets[tag[attribute]] = str(tag)
        article = _for_paper(soup.select_one("article"), name, path, site)
        title = f'<a href="#{_anchor(name)}">{escape(article.h1.get_text())}</a>'
        lines.append(f'<p class="entry depth-{depth}">{title}<span data-page="{_anchor(name)}">000</span></p>')
        articles.append(f'<div class="sheet depth-{depth}" id="{_anchor(name)}">{article}</div>')
    title = escape(yaml.safe_load((book_root() / "_config.yml").read_text(encoding="utf-8")).get("title", ""))
    return (
        f'<!doctype html><html lang="en" data-theme="light"><meta charset="utf-8"><title>{title}</title>'
        f"{''.join(assets.values())}<style>{_STYLE.read_text(encoding='utf-8')}</style>"
        f'<body><div class="bd-content"><nav class="contents-list"><h1>{title}: contents</h1>{"".join(lines)}</nav>'
        f"{''.join(articles)}</div></body></html>"
    )


def _for_paper(article: Any, name: str, path: Path, site: Path) -> Any:
    """A page's text, unfolded, with links that lead to places in the one document."""
    for tag in article.select(_LEFT_OUT):
        tag.extract()
    for tag in article.select("details"):
        tag["open"] = ""
    for tag in article.select("[id]"):
        tag["id"] = _anchor(name, tag["id"])
    for tag in article.select("img"):
        tag["src"] = urljoin(path.as_uri(), tag["src"])
    for link in article.select("a[href]"):
        address = urljoin(path.as_uri(), link["href"])
        inside = re.fullmatch(re.escape(site.as_uri()) + r"/(.*)\.html(?:#(.*))?", address)
        if inside:
            link["href"] = "#" + _anchor(inside[1], inside[2] or "")
        elif address.startswith("data:"):
            link.previous_sibling.replace_with(link.previous_sibling.removesuffix("Download as "))
            link.next_sibling.extract()
            link.extract()
        elif address.startswith("file:"):
            link.unwrap()
    return article
