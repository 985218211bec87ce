"""A report, the results as files, the code that reproduces them, and a link."""

from urllib.parse import urljoin

import streamlit as st

from gofcore.plots.fit.views import opening_view
from gofcore.sharing.figures import draw, figure_titles
from gofcore.sharing.findings import Origin
from gofcore.sharing.reporting import MOST_COMPARED, assemble
from gofcore.ui import controls, running, saving, settings, sources, state, text, widgets
from gofcore.ui.panels import calculator, comparison

result, alpha, source = state.result(), state.alpha(), state.source()
widgets.answer(running.run(result.verdict, alpha))

st.header("Report", anchor=False)
st.write(
    "One HTML file that opens offline and prints well: the verdict, figures, tables, assumptions, "
    "a methods paragraph and citations. Its figures show the data's values."
)
button = st.container()
compared = controls.toggle(
    "Include the comparison of families", "compare", result.n <= MOST_COMPARED
)

demo = sources.demo()
origin = Origin(demo.key if demo else source.name, state.sample_options(), demo=demo is not None)
with st.container(gap=None):
    report = assemble(
        state.sample(),
        state.model(),
        result,
        alpha,
        running.run,
        comparison.standings if compared else None,
        resolution=state.resolution(),
        replicates=state.replicates(),
        origin=origin,
        answers=calculator.stored_answers(),
    )

with button:
    label = "Download the report"
    widgets.download(label, report.to_html, "report.html", "text/html", type="primary")
for gap in report.gaps:
    st.caption(text.escape(gap))

st.header("For a paper", anchor=False)
st.code(running.run(result.methods), language=None, wrap_lines=True)

st.header("The analysis", anchor=False)
st.write("The data and every setting in one file. Upload it, or run `gofcore FILE`, to go on.")
saving.button("save-on-share")

st.header("Results", anchor=False)
with st.container(horizontal=True):
    widgets.json_download(report.to_dict)
    widgets.csv_download(report.to_frame(), "tests", "Tests as CSV")
    widgets.csv_download(result.fit.to_frame(), "parameters", "Parameters as CSV")
    if report.standings is not None:
        widgets.csv_download(report.standings.to_frame(), "comparison", "Comparison as CSV")

st.header("Code", anchor=False)
if demo is None:
    st.write(
        text.escape(
            f"Download it and the data, {source.name}, into one folder. It gives the same numbers."
        )
    )
else:
    st.write("It gives the same numbers, wherever gofcore is installed.")
st.code(report.snippet(), language="python", wrap_lines=True)
with st.container(horizontal=True):
    widgets.download("Download the code", report.snippet, "analysis.py", "text/x-python")
    if demo is None:
        widgets.download("Download the data", lambda: source.content, source.name, None)

st.header("Link", anchor=False)
if demo is None:
    st.write("A link cannot carry your own data. Send the report, or the saved analysis.")
else:
    st.write(
        "This opens the Overview with the same data and settings. On any other page, copy the "
        "browser's address, which also carries that page's controls."
    )
    query = settings.query(of_page=False)
    st.code(urljoin(st.context.url or "", f"./?{query}"), language=None, wrap_lines=True)

st.header("Figures", anchor=False)
name = controls.choice(
    "Figure", "figure", figure_titles(report), opening_view(result.fit), width=320
)
widgets.figure(running.run(draw, report, name, label="Drawing"), name)
st.caption("The figures on the other pages have the same SVG and PNG buttons.")
