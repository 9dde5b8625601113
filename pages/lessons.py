"""Short lessons: predict, try, see why."""

from pages.sections.learn import course, lesson_views

here, beside_title = course.heading()
if here is None:
    lesson_views.ending()
else:
    lesson_views.step(*here)
    with beside_title:
        course.step_buttons(*here)
course.outline(here)
course.keep_in_browser()
