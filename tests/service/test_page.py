"""The explorer in a real browser. Set GRAPHLOCAL_SCREENSHOTS to a folder to keep its pictures."""

import os
import shutil
from pathlib import Path

import networkx as nx
import pytest
from playwright.async_api import Error, async_playwright, expect

from tests.service.talking import HUGE, SCRIPT, get, until_metric

IMAGE = '"><img src=x onerror=alert(2)>'


@pytest.fixture
async def page(request):
    """A page that fails the test if it opens a dialog, throws, or asks another origin."""
    async with async_playwright() as playwright:
        try:
            browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except Error as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no Chromium: {error}")
        # Without the page's own policy, which would hide a name that was taken for markup.
        page = await browser.new_page(bypass_csp="markup" in request.node.name)
        page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        faults, urls = [], []
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss())[1])
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: urls.append(request.url))
        yield page
        if folder := os.environ.get("GRAPHLOCAL_SCREENSHOTS"):
            await page.screenshot(path=Path(folder, f"{request.node.name}.png"), full_page=True)
        assert not faults and all(url.startswith(page.url) for url in urls)
        await browser.close()


async def address(client):
    async with client.get("/") as response:
        return str(response.url)


async def ask(page, name):
    await expect(page.locator("#ask")).to_have_attribute("aria-busy", "false")
    await page.fill("#item", name)
    await page.click("#ask button.primary")
    await expect(page.locator("#ask")).to_have_attribute("aria-busy", "false")


async def test_names_that_look_like_markup_stay_text(page, serve):
    big = 2**62 + 1
    graph = nx.Graph([(SCRIPT, IMAGE), (SCRIPT, big), (big, "d"), ("d", IMAGE), ("d", "e")])
    client = await serve(graph)
    await page.goto(await address(client))
    await ask(page, SCRIPT)
    answer = await get(client, "/v1/oracles/matching", params={"item": SCRIPT, "cold": "true"})
    await expect(page.locator("#ask h3")).to_contain_text(
        f"{SCRIPT} is matched to {answer['value']}"
    )
    assert await page.locator("#ask dd").all_inner_texts() == list(
        map(str, answer["cost"].values())
    )

    await page.locator("#trace .vertex", has_text=str(big)).click()
    await expect(page.locator("#item")).to_have_value(str(big))
    await ask(page, IMAGE + SCRIPT)
    await expect(page.locator("#ask .error")).to_contain_text(f"no vertex '{IMAGE}{SCRIPT}'")

    await page.select_option("#oracle", "spanning-graph")
    await expect(page.locator("#item2")).not_to_have_value("")  # It first shows a random edge.
    await page.fill("#item2", IMAGE)
    await ask(page, SCRIPT)
    await expect(page.locator("#ask h3")).to_contain_text(f"edge {SCRIPT} – {IMAGE}")
    await expect(page.locator("#ask .legend")).to_contain_text("kept")
    assert await page.locator("body img, body script").count() == 0


async def test_an_estimate_narrows_and_stops_behind_a_token(page, serve):
    client = await serve(HUGE, token="s3cret", max_seconds=300)
    client.headers["Authorization"] = "Bearer s3cret"
    await page.goto(await address(client))
    for token, says in (("wrong", "not the token"), ("s3cret", "1,000,000,000,000 vertices")):
        await page.fill("#token", token)
        await page.press("#token", "Enter")
        await expect(page.locator("#facts")).to_contain_text(says)

    await page.select_option("#quantity", "independent-set")
    await page.fill("#estimate [name=epsilon]", "0.0001")
    await page.click("#estimate button.primary")
    await expect(page.locator("#narrowing .end").nth(3)).to_be_attached()
    await expect(page.locator("#estimate h3")).not_to_contain_text("0 and 1,000,000,000,000")
    await page.click("#stop")
    await until_metric(client, "jobs_running", 0)
    await expect(page.locator("#estimate h3")).to_contain_text("independent-set is between")
    ends = await page.locator("#narrowing .end").evaluate_all("e => e.map(c => c.cy.baseVal.value)")
    assert ends[-2] - ends[-1] < ends[0] - ends[1]
