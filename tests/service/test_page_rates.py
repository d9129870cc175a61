"""The page's fields for a reference rate and for the pace of a view, in Chromium."""

from contextlib import closing

from tests.servers import Stack
from tests.service.analyst import browser_tab, visit


def test_a_reference_rate_and_a_half_life_reach_the_run(tmp_path):
    with closing(Stack(tmp_path)) as stack, browser_tab() as tab:
        stack.serve()
        with visit(tab, stack) as analyst:
            analyst.start_from("emerging")
            analyst.go_to("Economy")
            analyst.press("Give your own view of the long run")
            figures = {"3M, % (long run)": "8", "10Y, % (long run)": "10", "Paths": "200"}
            figures |= {"Time to go half way": "2", "Reference rate": "4.3"}
            for label, text in figures.items():
                analyst.type(label, text)
            analyst.go_to("Run")
            model = analyst.request_of(analyst.run())["model"]
    assert model["currencies"]["USD"]["reference_rate"] == 0.043
    assert model["curve"]["half_life_years"] == 2
