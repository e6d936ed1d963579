"""The explorer in a real browser. Set GRAPHLOCAL_SCREENSHOTS to a folder to keep its pictures."""

import asyncio
import os
import shutil
from pathlib import Path

import networkx as nx
import pytest
from playwright.async_api import Error, async_playwright, expect

import graphlocal
from tests.cli.test_words import edge_table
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


async def try_change(page, button, *ends):
    for field, name in zip(("#source", "#target"), ends, strict=True):
        await page.fill(field, name)
    await page.get_by_role("button", name=button).click()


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
    assert await page.locator("#ask dd").all_text_contents() == list(
        map(str, answer["cost"].values())
    )

    await page.locator("#trace .vertex", has_text=str(big)).click()
    await expect(page.locator("#item")).to_have_value(str(big))
    await page.locator("#neighbours .link", has_text="d").click()
    await page.locator("#neighbours .link", has_text=str(big)).click()
    await expect(page.locator("#neighbours h4")).to_have_text(f"{big} has 2 neighbours")
    await try_change(page, "Add edge", str(big), IMAGE + "new")
    await expect(page.locator("#what-if td").get_by_text(IMAGE + "new", exact=True)).to_be_visible()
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
    await expect(page.locator("#estimate h3")).to_contain_text("The independent set has between")
    await expect(page.locator("#estimate .caption")).to_contain_text("% of the 1,000,000,000,000")
    ends = await page.locator("#narrowing .end").evaluate_all("e => e.map(c => c.cy.baseVal.value)")
    assert ends[-2] - ends[-1] < ends[0] - ends[1]


@pytest.mark.parametrize("in_sql", [False, True], ids=["networkx", "sqlite"])
async def test_search_walk_and_what_if(page, serve, tmp_path, in_sql):
    source = nx.Graph(list(nx.les_miserables_graph().edges))
    source = edge_table(tmp_path, source.edges) if in_sql else source
    async with graphlocal.open(source) as graph:
        oracle = graph.oracle("matching")
        partner = (await oracle.ask("Valjean")).value
        flips = [flip async for flip in oracle.watch([("-", "Valjean", partner)])]
    client = await serve(source)
    await page.goto(await address(client))
    await page.fill("#item", "valj")
    await page.locator("#matches").get_by_text("Valjean").click()
    await expect(page.locator("#neighbours h4")).to_have_text("Valjean has 36 neighbours")
    await expect(page.locator("#trace .name.asked")).to_have_text("Valjean")

    await page.get_by_label(f"What if the edge to {partner} were removed?").click()
    await expect(page.locator("#what-if h3")).to_contain_text(f"would change {len(flips)} answers")
    names = await page.locator("#what-if td:first-child").all_inner_texts()
    assert sorted(names) == sorted(flip.item for flip in flips)
    assert (await get(client, "/v1/oracles/matching?item=Valjean"))["value"] == partner

    await page.locator("#neighbours .link", has_text="Javert").click()
    await expect(page.locator("#neighbours h4")).to_have_text("Javert has 17 neighbours")
    await expect(page.locator("#item")).to_have_value("Javert")


async def test_a_hubs_neighbours_come_a_few_at_a_time(page, serve):
    await page.goto(await address(await serve(nx.star_graph(12_000))))
    await ask(page, "0")
    title, listed = page.locator("#neighbours h4"), page.locator("#neighbours .remove")
    await expect(title).to_have_text("0 has 12,000 neighbours, of which 10,000 are listed")
    await expect(listed).to_have_count(60)
    await page.click("#more")
    await expect(listed).to_have_count(240)
    await page.fill("#filter", "4321")
    await expect(listed).to_have_count(1)

    await page.select_option("#oracle", "triangles")
    await expect(page.get_by_role("button", name="Add edge")).to_be_disabled()
    await page.select_option("#oracle", "independent-set")
    await try_change(page, "Add edge", "1", "2")
    await expect(page.locator("#what-if h3")).to_contain_text("would change 1 answer.")


async def test_the_random_item_leaves_what_is_being_typed(page, serve):
    typed = asyncio.Event()

    async def after_typing(route):
        await typed.wait()
        await route.continue_()

    await page.route("**/v1/traces/**", after_typing)
    await page.goto(await address(await serve(HUGE)))
    await page.locator("#item").press_sequentially("123")
    typed.set()
    await expect(page.locator("#ask h3")).to_contain_text("matching")
    await expect(page.locator("#item")).to_have_value("123")
    await expect(page.locator("#matches")).to_contain_text("type a whole name")
