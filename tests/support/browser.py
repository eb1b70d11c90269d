"""Reports opened from their files in headless Chromium."""

import shutil
from contextlib import contextmanager

import pytest

from support.tools import need


@contextmanager
def chromium():
    need("chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"))


@contextmanager
def opened(browser, report):
    """With its charts drawn. It fails on any request, dialog, script error or complaint on the console."""
    page, faults = browser.new_page(offline=True), []
    page.on("request", lambda request: request.url == report.as_uri() or faults.append(request.url))
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    try:
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        yield page
    finally:
        page.close()
    assert faults == []


def looked_up(summary, key):
    """A plant's name may have dots of its own."""
    if key in summary:
        return summary[key]
    head = max((name for name in summary if key.startswith(f"{name}.")), key=len)
    return looked_up(summary[head], key[len(head) + 1 :])


def check_figures(page, summary):
    """Each figure that names its place in the summary reads as that, to its last digit. Returns them."""
    shown = page.eval_on_selector_all("data", "all => all.map(each => [each.dataset.key, each.innerText])")
    for key, text in shown:
        digits = "".join(text.split()).removesuffix("%")
        in_percent = "balance." in key or key.endswith("interest_rate")
        last_digit = 10.0 ** -len(digits.partition(".")[2])
        stored = looked_up(summary, key) * (100 if in_percent else 1)
        assert float(digits) == pytest.approx(stored, abs=0.5001 * last_digit), key
    return {key for key, _ in shown}
