"""Every part of every page as a link, and what a browser can tell about how it fits."""

VIEWS = [
    "",
    *(f"?view={view}" for view in ("plane", "components", "matrix", "3d")),
    *(f"?data=penguins&next={part}" for part in ("pairs", "effects", "spread", "sensitivity")),
    "?next=tests",
    "?next=take-away",
    "?columns=mb",
    "model",
    "model?model-picture=interaction&model-next=rows",
    "model?model-picture=lines&interactions=sp:sex,sex:CL&model-next=terms",
    "model?model-picture=residuals",
    "model?data=orthodont",
    "model?data=orthodont&planned=age",
    *(f"data?source={source}" for source in ("file", "paste", "generate", "examples")),
    "explore",
    "explore?whitened=1&label-by=log.Te",
    "explore?columns=log.Te",
    *(f"explore?data=penguins&picture={it}" for it in ("pca", "ics", "groups", "matrix", "3d")),
    "explore?data=penguins&picture=pair&colour-by=body_mass_g&shape-by=sex",
    "classify",
    "classify?data=fgl&outline=bag",
    "classify?columns=flipper_length_mm",
    "centres",
    "centres?outline=bag&estimators=tukey-median,oja-median,projection-median",
    "?data=penguins&outline=bag",
    "explore?data=penguins&picture=pair&outline=contours",
    "playground?preset=skewed&outline=bag",
    *(f"lessons?lesson=middle&step={step}&guess=2" for step in (1, 3)),
    "outliers",
    "outliers?data=penguins&exclude=15,20,294",
    "l_estimator",
    "l_estimator?against=1&steps=50",
    "one_sample?spoil=1",
    "one_sample?data=iris",
    "one_sample?data=iris&null=5.8,3,4,1.2",
    "one_sample?question=signal",
    "lessons",
    "lessons?lesson=units&guess=1",
    "lessons?lesson=permutation&step=3&guess=2",
    "lessons?lesson=blind-spot&guess=3",
    "lessons?lesson=blind-spot&step=3&guess=1",
    "lessons?lesson=spread&guess=2",
    "lessons?lesson=end",
    "lessons?lesson=contamination&step=2&guess=2",
    *(f"deformations?lab={part}" for part in ("deform", "search", "table", "power")),
    "deformations?deform=matrix&also=T2,Q-sign&present=1",
    *(f"playground?play={part}" for part in ("drag", "breakdown", "influence")),
    "playground?play=permutation&shuffles=100",
    *(f"constructions?construction={part}" for part in ("basis", "descent")),
    "simulation?study-replicates=40",
    "simulation?study-kind=estimates&study-replicates=40",
    "simulation?simulation=plan&plan-replicates=60",
    "simulation?study-replicates=40&study-law=normal&study-sizes=10,40&study-group_spreads=3,1",
    "simulation?simulation=file",
    *(f"theory?theory={part}" for part in ("dimension", "tails", "scores", "power", "shape")),
    *(f"published?table={name}" for name in ("somorcik-1", "rublik-skulls", "hossjer-3", "sen-1")),
]

# Words in a figure that are cut off or lie on other words, and whatever is wider than the page.
MISFITS = """() => {
    const found = [], box = node => node.getBoundingClientRect();
    const meet = (a, b) => a.left + 2 < b.right && b.left + 2 < a.right
        && a.top + 4 < b.bottom && b.top + 4 < a.bottom;
    for (const figure of document.querySelectorAll('.js-plotly-plot')) {
        const frame = box(figure), all = parts => [...figure.querySelectorAll(parts)];
        const labels = '.gtitle, [class^=g-x] text, [class^=g-y] text, .annotation-text';
        const ticks = '.xaxislayer-above text, .yaxislayer-above text';
        const words = all(`${labels}, ${ticks}, .legend .bg, .updatemenu-button`)
            .filter(node => box(node).width > 0 && getComputedStyle(node).opacity > 0);
        const name = node => node.textContent || 'the legend';
        for (const [place, node] of words.entries()) {
            const own = box(node), slack = 2;
            if (own.left < frame.left - slack || own.right > frame.right + slack
                || own.top < frame.top - slack || own.bottom > frame.bottom + slack)
                found.push(`Cut off: ${name(node)}`);
            // The boxes of slanted ticks overlap where their letters do not.
            const slanted = node => /rotate\\((?!0|-?90)/.test(node.getAttribute('transform'));
            for (const other of words.slice(0, place))
                if (meet(own, box(other)) && !(slanted(node) && slanted(other)))
                    found.push(`Overlap: ${name(node)} / ${name(other)}`);
        }
        if (all('.legend .scrollbar').some(bar => box(bar).height > 0))
            found.push('A legend has to be scrolled');
        for (const title of all('.gtitle, .annotation-text'))
            if (all('.modebar-btn, .export summary').some(button => meet(box(button), box(title))))
                found.push(`The toolbar covers: ${title.textContent}`);
        for (const legend of all('.legend .bg'))
            if (all('.nsewdrag').some(plot => meet(box(legend), box(plot))))
                found.push('A legend covers its plot');
    }
    for (const host of document.querySelectorAll('[class*=st-key-canvas-] *'))
        for (const node of host.shadowRoot?.querySelectorAll('figcaption b, output') ?? [])
            if (node.scrollWidth > node.clientWidth + 1) found.push(`Cut off: ${node.textContent}`);
    const main = document.querySelector('[data-testid=stMain]');
    if (main.scrollWidth > main.clientWidth + 1) found.push('The page scrolls sideways');
    return found;
}"""
