import pytest

from tests.readers.samples import document, refusal, workbook


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("no", "no"),
        ("010", 10),
        ("1:30", "1:30"),
        ("1e-3", 0.001),
        ("10_000", 10_000),
        ("1,000", "1,000"),
        ("4.5%", "4.5%"),
        (".inf", ".inf"),
        ("2023-02-30", "2023-02-30"),
        ("'5'", "5"),
        ("True", True),
        ("~", None),
        ("{10: 0.5}", {"10": 0.5}),
        ("\n\xa0\xa0b:\xa01", {"b": 1}),
        ("[&x {b: 1, c: 2}, {<<: *x, c: 3}]", [{"b": 1, "c": 2}, {"b": 1, "c": 3}]),
    ],
)
def test_yaml_values(text, value):
    read = document(f"a: {text}")["a"]
    assert (read, type(read)) == (value, type(value))


@pytest.mark.parametrize("text", ["a: é\r\nb: 0.001\r\n", '{"a": "é",\r\n\t"b": 1e-3}'])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(text, encoding):
    assert document(text.encode(encoding), "cp1252") == {"a": "é", "b": 0.001}


def test_a_code_page_is_guessed_only_for_comments():
    assert document("a: 1 # é".encode("cp1252")) == {"a": 1}
    assert refusal(document, "a: 1\nb: é".encode("cp1252")).startswith("f, line 2: expected UTF-8")


ALIASES = "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 10}]\n" for i in range(9))


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("a: 1\na: 2", "f, line 2, column 1", "given twice"),
        ('{"a": 1,\n"a": 2}', "f, line 2, column 1", "given twice"),
        ("a: [0,045]", "f, line 1, column 7", "a comma starts a new item"),
        ("a: [14,500, 15,500]", "f, line 1, column 13", "only some commas"),
        ("a:\n\tb: 1", "f, line 2, column 1", "not tabs"),
        ("a: 1\n---\na: 2", "f, line 2, column 1", "second document"),
        ("a: !!python/tuple [1]", "f, line 1, column 4", "tag"),
        ("a: &x [*x]", "f, line 1, column 8", "defined before"),
        ('{"a": 1\n"b": 2}', "f, line 2, column 1", "not valid JSON"),
        ('// mine\n{"a": 1}', "f, line 1", "// is neither"),
        ("\n```yaml\na: 1\n```", "f, line 2", "``` is neither"),
        ("- 1", "f: ", "got a list"),
        ("# nothing", "f: ", "got nothing"),
        ("a: " + "[" * 50 + "]" * 50, "f, line 1", "40 levels"),
        ('{"a": ' + "[" * 50 + "]" * 50 + "}", "f: ", "40 levels"),
        (ALIASES, "f, line 6", "too many values"),
    ],
)
def test_refusals_name_the_place(text, place, words):
    message = refusal(document, text)
    assert message.startswith(place)
    assert words in message


def test_a_workbook_is_no_request():
    assert "got a workbook" in refusal(document, workbook(Sheet=[[1]]))
