"""What is ambiguous is asked, and each answer leads to its own reading."""

import pickle

import pytest

from reliability_core.reading import AmbiguousDataError
from tests.core.reading.helpers import question, read, shorthand, suggested


@pytest.mark.parametrize(
    ("text", "option", "units"),
    [
        ("time,cens|5,1|9,0", "failed", "5 9+"),
        ("time,censor|5,0|9,0", "failed", "5+ 9+"),
        ("time,censored|5,1|9,0", "failed", "5+ 9"),
        ("time,status|5,1|9,2", "failed", "5 9+"),
        ("time,not failed|5,1|9,0", "failed", "5+ 9"),
        ("time,Status (0=failed)|5,1|9,0", "failed", "5+ 9"),
        ("Codes: 0 = failure; 1 = suspension|time,status|5,1|9,0", "failed", "5+ 9"),
        ("Codes: 2 = failed|time,status|5,1|9,2", "failed", "5+ 9"),
        ("time,failed|5,x|9,", "failed", "5 9+"),
        ("time,failed|5,F|9,F", "failed", "5 9"),
        ("Ciclos;Fallo|5;S|9;N", "failed", "5 9+"),
        ("time,mode|5,Leak|9,|7,Stuck", "failed", "5 7 9+"),
        ("time,status|5,F|9,S|7,Removed", "failed", "5 7+ 9+"),
        ("time,mode|5,Leak|9,Censored|7,Censord", "failed", "5 7+ 9+"),
        ("hours,starts,status|50,5,F|90,9,S", "columns", "50 90+"),
        ("Cycles since overhaul,Age,status|50,5,F|90,9,S", "columns", "50 90+"),
        ("time,first status,final status|5,F,S|9,S,S", "columns", "5 9+"),
        ("time,event,cens|5,1,1|9,0,0", "columns", "5 9+"),
        ("time,status,Number of valves|5,F,2|9,S,7", "columns", "5x2 9+x7"),
        ("time,number failed|5,1|7,3|9,5", "columns", "5 7x3 9x5"),
        ("time,status,Age at start|5,F,1|9,S,2", "columns", "5@1 9+@2"),
        ("start,stop,event|0,5,1|2,9,0", "columns", "5 9+@2"),
        ("Year,Failed,Suspended|1,2,3|2,4,0|3,1,9", "columns", "1x2 1+x3 2x4 3 3+x9"),
        ("Period,Failed,Suspended|1,2,3|2,4,0|3,1,9", "columns", "1x2 1+x3 2x4 3 3+x9"),
        ("time,mode|5,Worn out|9,Censored|7,No start", "failed", "5 7 9+"),
        ("Failure,cycles|Leak,5|,9|Stuck,7", "failed", "5 7 9+"),
        ("Suspensions|5|9", "columns", "5+ 9+"),
        ("50,F,3|90,S,1|70,S,4", "columns", "50x3 70+x4 90+"),
        ('cycles,status|"1,200",F|950,S', "decimal", "950+ 1200"),
        ("cycles;status|1.200;F|950;S", "decimal", "950+ 1200"),
        ("cycles,status,version|1.200,F,2.1|950,S,2.2", "decimal", "950+ 1200"),
        ("1,200|3,400", "decimal", "1200 3400"),
    ],
)
def test_one_question_with_a_sensible_suggestion(text, option, units):
    asked = question(text)
    assert asked.option == option
    assert shorthand(read(text, **suggested(asked))) == units


def test_the_other_answers():
    assert shorthand(read("time,cens|5,1|9,0", failed=0)) == "5+ 9"
    assert shorthand(read("cycles;status|1.200;F|950;S", decimal=".")) == "1.2 950+"
    assert shorthand(read("1,5|2,25", decimal=",")) == "1.5 2.25"
    text = "hours,starts,status|50,5,F|90,9,S"
    assert read(text, columns={"lifetime": "STARTS"}) == read(text, columns={"lifetime": 2})
    assert shorthand(read(text, columns={"lifetime": 2})) == "5 9+"


def test_a_status_in_an_unknown_language_is_not_ignored():
    text, columns = "cycles,Tila|5,rikki|9,ehjä", {"status": "Tila"}
    assert shorthand(read(text, **suggested(question(text)))) == "5 9+"
    assert [c.value for c in question(text, columns=columns).choices] == [["rikki"], ["ehjä"]]
    assert shorthand(read(text, columns=columns, failed=["rikki"])) == "5 9+"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Period,Failures|1,5|2,3|3,8", "Which reading"),
        ("time,status|5,C|9,S", "that the unit failed"),
        ("time,remarks|5,failed on test|9,left in place", "Which reading"),
    ],
)
def test_doubts_that_could_change_the_answer(text, words):
    assert words in question(text).text


def test_mixed_decimal_marks_are_asked_about():
    assert "different decimal marks" in question("hours;status|1.5;F|2,5;S").text


def test_the_error_names_the_keyword_and_crosses_processes():
    with pytest.raises(
        AmbiguousDataError, match=r"Pass failed=\['0'\] or failed=\['1'\]"
    ) as caught:
        read("time,cens|5,1|9,0")
    assert pickle.loads(pickle.dumps(caught.value)).question == caught.value.question
