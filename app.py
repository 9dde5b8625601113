    navigation = {
        section: [st.Page(f"pages/{name}.py", title=title) for name, title in pages.items()]
        for section, pages in PAGES.items()
    }
    frame.run(st.navigation(navigation, position="top"))


app = st.App(
    main,
    lifespan=start_up.lifespan,
    routes=start_up.page_routes([name for pages in PAGES.values() for name in pages]),
)

if __name__ == "__main__":
    main()
