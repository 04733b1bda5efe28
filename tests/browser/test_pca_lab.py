import re

from playwright.sync_api import expect

from tests.browser.host import drag

CELL = """
import tsvis_widgets as tv
line = tv.datasets.assembly_line(300).drop(columns="faulty")
pca = tv.StreamingPCA(line[:100], id="part", group="product")
display(pca)
for start in range(100, 280, 2):
    pca.push(line[start : start + 2])
replay = pca.replay(line[280:], interval=0.02)
"""


def test_streaming_selecting_and_reloading_in_jupyterlab(lab):
    with lab.open([CELL]) as notebook:
        notebook.run_all()
        status = notebook.page.locator(".tsvis-status")
        expect(status).to_have_text(re.compile("^300 records.*step 31 of 31"))
        drag(notebook.widget("pca").locator(".tsvis-pca-lines"), (0.27, 0.02), (0.27, 0.5))
        expect(status).to_contain_text("selected")
        text = status.inner_text()
        assert f" {notebook.execute('print(len(pca.selection))')} selected" in text
        notebook.command("docmanager:save")
        notebook.page.reload()
        expect(status).to_have_text(text)
