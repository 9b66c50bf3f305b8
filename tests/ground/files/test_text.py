import pytest

from ground.errors import InputError
from ground.files.text import decode, read_bytes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, line_end):
    assert decode(f"# café{line_end}i = 5°{line_end}".encode(encoding), "f") == "# café\ni = 5°\n"


@pytest.mark.parametrize(("encoding", "name"), [("windows-1251", "Заря"), ("GBK", "天和")])
def test_xml_may_declare_its_code_page(encoding, name):
    text = f'<?xml version="1.0" encoding="{encoding}"?><a>{name}</a>'
    assert decode(text.encode(encoding), "f") == text


def test_a_stray_byte_spoils_nothing_else():
    assert decode("\u22121 caf".encode() + b"\xe9", "f") == "\u22121 café"


def test_binary_and_truncated_files_are_named_as_such():
    with pytest.raises(InputError, match="not a text file"):
        decode(b"PK\x03\x04\x00\x00\x08", "f")
    with pytest.raises(InputError, match="utf-16 but breaks"):
        decode("abc".encode("utf-16")[:-1], "f")


def test_reading_is_bounded_and_failures_are_sentences(tmp_path):
    path = tmp_path / "f"
    with pytest.raises(InputError, match="no such file"):
        read_bytes(path, 10)
    with pytest.raises(InputError, match="Cannot read"):
        read_bytes(tmp_path, 10)
    path.write_bytes(bytes(10))
    assert read_bytes(path, 10) == bytes(10)
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(path, 9)
