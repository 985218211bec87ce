"""Lesson 9: censoring and truncation."""

from gofcore.teaching.lessons import censoring as lesson
from gofcore.ui.lessons.stage import Stage, Step, Takeaway


def _takeaway(lives: lesson.Lives) -> Takeaway:
    table = lives.table()
    roles: dict[str, dict[str, object]] = {
        "failed": {"event": "failed"},
        "entry": {"truncated": ["entry", None]},
    }
    reading = {key: role for name in table for key, role in roles.get(name, {}).items()}
    return Takeaway(table, "years", lesson.MODEL, reading=reading)


def _running(stage: Stage) -> Takeaway:
    share = stage.animate("running", lesson.RUNNING, 0.5, lesson.running_figure, stage.seed)
    return _takeaway(lesson.still_running(share, stage.seed))


def _late(stage: Stage) -> Takeaway:
    latest = stage.animate("entry", lesson.LATEST, 10, lesson.late_figure, stage.seed)
    return _takeaway(lesson.entered_late(latest, stage.seed))


def _pulled(stage: Stage) -> Takeaway:
    share = stage.animate("pulled", lesson.PULLED, 0.4, lesson.pulled_figure, stage.seed)
    return _takeaway(lesson.pulled(share, stage.seed))


STEPS = {
    "running": Step(
        "Still running",
        _running,
        "Of a unit that is still running, we know only a lower limit on its life.",
        """
        Units went into service over many years, and today we look. Of one that still works we
        know only that its life is *longer* than its age: it is **censored**. The dotted rest of
        its line is what we never see.

        Take those ages as lives, and lives look short. Leave those units out, and they look
        short again, for the long lives are the likeliest to be unfinished. The estimate of
        **Kaplan and Meier** (1958) uses each unit for as long as it was watched: if one of 50
        units still at risk fails, the curve loses a fiftieth of its height. The slider gives
        these three curves' medians, in the legend's order.
        """,
        "Slide to 70%. What does the Kaplan–Meier curve say about 15 years?",
        """
        Nothing: it stops near 11 years, the age of the oldest unit. The data say how many live
        longer, but not how much longer. A fitted model does go on, and there no test can check
        it. That is why gofcore judges a fit over the observed range only.
        """,
    ),
    "late": Step(
        "Late entry",
        _late,
        "Units that enter late are survivors, so their lives look long.",
        """
        Now a study begins with units of all ages, and follows each until it fails. One that
        failed before the study began is not censored but *missing*, and we do not even know
        how many there were. The sample is **truncated**.

        The remedy is the same as before: count a unit as at risk only while it was watched,
        from its age at entry on. So a table of such data needs a column of entry ages. A
        deductible, or a filter that drops small values, truncates in just this way.
        """,
        "Some of these units were new at entry. What if none had been younger than 5?",
        """
        Then nobody would be at risk before 5, and the data could not say how many fail so
        young. The curve would be that of the units that reach 5. For truncated data, gofcore's
        pictures say which range they are for.
        """,
    ),
    "pulled": Step(
        "Independence",
        _pulled,
        "Censoring must be independent of the value, and no test can check that.",
        """
        Here a mechanic hears that a unit is about to fail, and takes it out. The log says
        "removed, still working". But Kaplan–Meier, and the likelihood too, assume that a
        censored unit would have lasted as long as any other of its age. Now both make lives
        look far too long.

        Yet the fitted Weibull model passes its test. These rows are just what a longer-lived
        Weibull would give with harmless censoring, so nothing in them can tell the two apart
        (Tsiatis, 1975). Only knowing *why* units were censored can.
        """,
        "At 40% pulled, draw again a few times. How often is the model rejected?",
        """
        In about 5% of samples, just as a true model would be, although its median is some 30%
        too long. More data would not help. Ask how the rows came to be censored, and count such
        removals as failures.
        """,
    ),
}
