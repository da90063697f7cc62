import json

from contagio.report.figures import FIGURES
from contagio.report.figures.canvas import new_canvas
from contagio.workflow.steps import Work
from contagio.workflow.steps.stored_tables import named_tables


def run(work: Work) -> None:
    figure = FIGURES[work.parameters["kind"]].parse(work.parameters["figure"])
    with new_canvas() as canvas:
        caption = figure.draw(canvas, named_tables(work))
        canvas.save(work.folder)
    text = " ".join([figure.caption or caption, *canvas.remarks])
    (work.folder / "words.json").write_text(json.dumps([figure.title, text]))
