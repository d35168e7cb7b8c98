"""Each question of the reader, answered in its own words, must lead to the right reading."""

import shlex
from math import inf

import pytest

from relbayes.data import read_life
from relbayes.errors import DataWarning, InputError
from relbayes.options import options_of

OPTIONS = {option.flag: (keyword, option) for keyword, option in options_of(read_life).items()}
READOUTS = "Hours,Tested,Failed|100,5,1|200,5,2"
SWAPPED = "Installed,Removed,State|01/03/2021,05/03/2021,F|01/03/2021,,S"


def keywords(command):
    found, words = {}, iter(shlex.split(command))
    for flag in words:
        keyword, option = OPTIONS[flag]
        value = option.type(next(words)) if option.size else True
        found[keyword] = [*found.get(keyword, []), value] if option.repeats else value
    return found


# Each step is the text that the message must have, and after a bar what the user adds to it.
@pytest.mark.parametrize(
    ("text", "steps", "expected"),
    [
        ("time,event,entry|42,1,35|60,0,50", ['--entry "entry"'], [42, "60+"]),
        ("entry,exit,time,event|35,42,7,1|50,60,10,0", ['--entry "entry"'], [42, "60+"]),
        ("time,event,entry|42,1,35|60,0,50", ["--entry none"], [42, "60+"]),
        ("start,stop,event|35,42,1|50,60,0", ['--entry "start" --time "stop"'], [42, "60+"]),
        ("start,stop,event|35,42,1|50,60,0", ['--start "start" --end "stop"'], [7, "10+"]),
        (
            "Hours at install,Hours at removal,State|100,500,F|2000,2900,S",
            ['--start "Hours at install" --end "Hours at removal"'],
            [400, "900+"],
        ),
        (
            "HoursL,HoursU,Event,TruncCode,TruncTime|5,5,Left,3,2|6,9,Interval,1,0",
            ['--entry "TruncTime"'],
            [(2, 5), (6, 9)],
        ),
        (
            "Installed,Removed,Failed|44256,44757,1|44256,45000,0",
            ['--start "Installed" --end "Removed"'],
            [501, "744+"],
        ),
        (
            "Hours,Failed,Total|10,1,2|20,0,3",
            ['--inspected "Total"'],
            [(0, 10), "10+", *["20+"] * 3],
        ),
        (SWAPPED, ["--dates dmy", "--as-of|2021-03-11"], [4, "10+"]),
        (SWAPPED, ["--dates mdy", "--as-of|06/03/2021"], [120, "151+"]),
        (
            "Installed,Failure date,Last seen|2021-03-01,2021-03-05,|2021-03-01,,2021-03-11",
            ["--as-of|'Last seen'"],
            [4, "10+"],
        ),
        (
            READOUTS,
            ["--inspections once"],
            [(0, 100), *["100+"] * 4, (0, 200), (0, 200), *["200+"] * 3],
        ),
        (READOUTS, ["--inspections repeated"], [(0, 100), *[(100, 200)] * 2, *["200+"] * 2]),
        (READOUTS, ["--inspections cumulative"], [(0, 100), (100, 200), *["200+"] * 3]),
        ("Hours,Failures|100,2|200,1", ['--count "Failures"'], [100, 100, 200]),
        ("from,to,failures|0,5,2|5,9,1", ['--count "failures"'], [(0, 5), (0, 5), (5, 9)]),
        (
            "Hours,State|10,Failed|20,Removed|30,Suspended",
            ['--survived "Suspended" --survived "Removed"'],
            [10, "20+", "30+"],
        ),
        ("Hours,Event|10,Wear|20,Censored|30,Surge", ['--survived "Censored"'], [10, "20+", 30]),
        ("Hours,State|10,F|20,Leak", ['--failed "Leak"'], [10, 20]),
        (
            "Hours,Failure mode|10,Seal|20,Scheduled|30,Running",
            ['--survived "Running" --survived "Scheduled"'],
            [10, "20+", "30+"],
        ),
        (
            "Lower,Upper,Status|40,40,2|40,80,3|80,80,0",
            ["--failed-before|2 --survived 0"],
            [(0, 40), (40, 80), "80+"],
        ),
        (
            "Cycles|38000|1900000|10000213|1e7",
            ["--runout-at 1e7"],
            [38e3, 19e5, "10000213+", "10000000+"],
        ),
        ("Hours|400|4998|5003", ["--runout-at 4998"], [400, "4998+", "5003+"]),
        ("Pump,Hours|1,30|1,90|2,55|2,95", ["--separate"], [30, 90, 55, 95]),
        ("Tire age,Survival,State|5,2,F|7,3,S|6,4,F", ["--time|Survival"], [2, "3+", 4]),
        ("Units,Hours|101,30|102,90|103,55|104,95", ["--count none"], [30, 90, 55, 95]),
    ],
)
def test_following_the_advice(lives, text, steps, expected):
    text, command = text.replace("|", "\n"), ""
    for step in steps:
        with pytest.raises(InputError) as asked:
            lives(text, **keywords(command))
        assert step.partition("|")[0] in str(asked.value)
        command += " " + step.replace("|", " ")
    assert lives(text, **keywords(command)) == expected


@pytest.mark.parametrize(
    ("states", "options", "expected"),
    [
        ("Failed Removed Suspended", {"survived": "Removed"}, [1, "2+", "3+"]),
        ("F X S", {"survived": "X"}, [1, "2+", "3+"]),
        ("Failed Leak Suspended", {"failed": "Leak"}, [1, 2, "3+"]),
        ("Exact Left Right", {"survived": "Right"}, [1, (0, 2), "3+"]),
        ("Cracked Broken Suspended", {"failed": "Cracked"}, [1, "2+", "3+"]),
        ("F S C", {"survived": "F"}, ["1+", 2, 3]),
    ],
)
def test_naming_one_value_leaves_plain_words_their_meaning(lives, states, options, expected):
    rows = "".join(f"{time},{state}\n" for time, state in enumerate(states.split(), 1))
    assert lives("Hours,State\n" + rows, **options) == expected


def test_two_codes_read_alike_as_failures_are_pointed_out(lives):
    text = "Lower,Upper,Event\n40,40,2\n40,80,3\n80,80,0"
    with pytest.warns(DataWarning, match="--failed-before"):
        lives(text, survived=0)
    assert lives(text, survived=0, failed=[2, 3]) == [40, (40, 80), "80+"]


@pytest.mark.parametrize("name", ["Remarks", "Comment", "Failure mode"])
def test_failures_without_a_remark_are_not_dropped(tmp_path, name):
    rows = [f"Hours,{name}", "410,", "850,seal leak", "990,", "1200,bearing", "1500,suspended"]
    (file := tmp_path / "remarks.csv").write_text("\n".join(rows))
    with pytest.warns(DataWarning, match="empty cells count as failures"):
        assert read_life(file, survived="suspended").failures == 4
    assert read_life(file, survived="suspended", failed="empty").upper.tolist() == [
        410,
        850,
        990,
        1200,
        inf,
    ]
    assert read_life(file, survived=["suspended", "empty"]).censored == 3


def test_one_plain_word_among_remarks_does_not_make_them_a_status(tmp_path):
    rows = "Hours,Notes", "990,", "410,failed", "1500,stopped", "620,", "850,seal"
    (file := tmp_path / "notes.csv").write_text("\n".join(rows))
    with pytest.warns(DataWarning, match="empty cells count as failures"):
        assert read_life(file, survived="stopped").failures == 4


def test_an_empty_status_stays_unknown(tmp_path):
    (file := tmp_path / "status.csv").write_text("Hours,Status\n410,\n850,Broken\n300,Running")
    with pytest.warns(DataWarning, match="Dropped row 2"):
        assert read_life(file, survived="Running").units == 2
