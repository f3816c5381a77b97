"""Chromium, and the faults of layout that it can measure."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

LAPTOP, PHONE, PAPER = (
    {"width": 1366, "height": 768},
    {"width": 375, "height": 740},
    {"width": 680, "height": 1000},
)

# All that a bare Linux machine has, and a seventh wider than the Helvetica that the page is laid out for.
_STAND_IN_FONT = 'body, svg { font-family: "DejaVu Sans" !important }'

_FAULTS = """() => {
  const faults = [], page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) faults.push(`the page is ${page.scrollWidth} px wide`);
  const ids = [...document.querySelectorAll("[id]")].map(element => element.id);
  if (new Set(ids).size < ids.length) faults.push("an id is used twice");
  for (const link of document.querySelectorAll("a[href^='#']"))
    if (!document.getElementById(link.hash.slice(1))) faults.push(`${link.hash} leads nowhere`);
  if (matchMedia("print").matches)
    for (const box of document.querySelectorAll(".scroll"))
      if (box.scrollWidth > box.clientWidth + 1) faults.push(`too wide: ${box.innerText.slice(0, 60)}`);
  for (const svg of document.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect(), name = svg.querySelector("title").textContent;
    const labels = [...svg.querySelectorAll("text")].map(t => [t.textContent, t.getBoundingClientRect()]);
    labels.forEach(([text, a], at) => {
      const beyond = [frame.left - a.left, a.right - frame.right, frame.top - a.top, a.bottom - frame.bottom];
      if (Math.max(...beyond) > 1) faults.push(`${name}: "${text}" is clipped`);
      for (const [other, b] of labels.slice(at + 1)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 0 && down > 2) faults.push(`${name}: "${text}" overlaps "${other}"`);
      }
    });
  }
  return faults;
}"""


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        stop = pytest.fail if os.environ.get("TCGA_CUTS_TEST_DATA") else pytest.skip
        stop("needs chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def layout_faults(page):
    """In two fonts, at laptop and phone widths and in print, with every folded part open."""
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    faults = _faults_at_each_size(page)
    page.add_style_tag(content=_STAND_IN_FONT)
    return faults + [f"in DejaVu, {fault}" for fault in _faults_at_each_size(page)]


def _faults_at_each_size(page):
    faults = []
    for size, media in (LAPTOP, "screen"), (PHONE, "screen"), (PAPER, "print"):
        page.set_viewport_size(size)
        page.emulate_media(media=media)
        faults += [f"at {size['width']} px, {fault}" for fault in page.evaluate(_FAULTS)]
    return faults
