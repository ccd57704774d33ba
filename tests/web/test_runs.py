"""Starting, watching and cancelling runs."""

import random

from playwright.sync_api import expect

from graphlode.procedures.declaration import all_procedures
from tests.web.support import HEADER, assert_job_ends, assert_readable, visit


def test_every_parameter_of_every_procedure_has_a_field(page, loaded):
    for name, procedure in all_procedures().items():
        visit(page, f"/graphs/{loaded}/runs/new/{name}")
        names = page.locator("[data-control]").evaluate_all("fields => fields.map(field => field.name)")
        assert sorted(names) == sorted(procedure.parameters.model_fields)
        assert "--" not in page.locator("#start").text_content(), name
    assert_readable(page)


def test_a_run_starts_from_its_form(page, lode, loaded):
    visit(page, f"/graphs/{loaded}/runs")
    page.locator("#start").get_by_text("concepts", exact=True).click()
    page.get_by_label("Min members").fill("4")
    page.get_by_role("button", name="Start the run").click()
    assert_job_ends(page, "done")
    (run,) = lode.runs(loaded)
    assert (run.procedure, run.parameters["min_members"]) == ("concepts", 4)
    assert_readable(page)
    page.locator(".run a.button").click()
    expect(page.locator("a.row")).to_have_count(run.kept)


def test_a_refusal_points_to_its_field_and_keeps_the_form(page, lode, loaded):
    visit(page, f"/graphs/{loaded}/runs/new/contexts")
    page.get_by_label("root").fill("weekend")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_role("alert")).to_contain_text("write ATTRIBUTE=VALUE")
    expect(page.locator("[aria-invalid]")).to_have_value("weekend")

    page.get_by_label("root").fill("")
    page.get_by_text("Limits and storage").click()
    page.get_by_label("seed").fill("7")
    page.get_by_role("button", name="Start the run").click()
    assert_job_ends(page, "failed")
    expect(page.locator("#jobs .error")).to_contain_text("attribute")
    page.get_by_role("link", name="Back to the form").click()
    expect(page.get_by_label("seed")).to_have_value("7")


def test_a_run_shows_its_stage_and_is_cancelled(page, lode, graph, load):
    rng = random.Random(0)
    base = load([HEADER, *((a, b) for a in range(150) for b in range(a) if rng.random() < 0.7)])
    visit(page, f"{base}/runs/new/plexes")
    page.get_by_label("K", exact=True).fill("5")
    page.get_by_label("Min size").fill("12")
    page.get_by_role("button", name="Start the run").click()
    expect(page.locator("#jobs .stage")).to_contain_text("Searching", timeout=240_000)
    page.get_by_role("button", name="Cancel").click()
    assert_job_ends(page, "cancelled")
    assert lode.runs(graph) == []
