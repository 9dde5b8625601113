"""MedianLab's entry point: `streamlit run app.py`."""

import streamlit as st
from starlette.middleware import Middleware

from pages.shell import start_up, static_files

# No icons: Streamlit would fetch a page's icon from another host.
PAGES = {
    "Is there a difference?": {
        "compare": "Compare groups",
        "model": "Model",
        "one_sample": "One sample",
    },
    "Which group?": {"classify": "Classify"},
    "What is in my data?": {"data": "Data", "explore": "Explore", "outliers": "Outliers"},
    "Where is the centre?": {"centres": "Centres and ellipses", "l_estimator": "L-estimator steps"},
    "Learn": {
        "lessons": "Lessons",
        "deformations": "Deformations",
        "playground": "Playground",
        "constructions": "How estimates are found",
    },
    "Study": {"simulation": "Simulation", "theory": "Theory", "published": "Published results"},
}


def main() -> None:
    frame = start_up.imported("pages.shell.frame")  # here, so that the server listens first
    navigation = {
        section: [st.Page(f"pages/{name}.py", title=title) for name, title in pages.items()]
        for section, pages in PAGES.items()
    }
    page = st.navigation(navigation, position="top")
    frame.run(page, presentable=page.url_path in (*PAGES["Learn"], "l_estimator"))


app = st.App(
    main,
    lifespan=start_up.lifespan,
    middleware=[Middleware(static_files.from_memory)],
    routes=start_up.page_routes([name for pages in PAGES.values() for name in pages]),
)

if __name__ == "__main__":
    main()
