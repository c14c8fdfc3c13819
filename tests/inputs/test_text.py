import bz2
import gzip
import lzma

import pytest

from intes.errors import InputError, InputWarning
from intes.inputs.text import read_text


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "file").write_bytes(content)
        return read_text(tmp_path / "file", limit_mib=1)

    return read


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compressed_files_are_read_whole_and_within_the_limit(read, packer):
    assert read(packer.compress(b"1 2\r\n")) == "1 2\n"
    with pytest.raises(InputError, match="damaged or cut short"):
        read(packer.compress(b"1 2\n")[:-6])
    with pytest.raises(InputError, match="unpacked, the file is larger than the limit of 1 MiB"):
        read(packer.compress(bytes(2**19)) * 1000)


@pytest.mark.parametrize("label", ["Müller", "'run #1, Müller'"])
def test_a_guessed_code_page_gets_a_warning(read, label):
    with pytest.warns(InputWarning, match="file:2: .*Windows-1252 was assumed.*Müller"):
        assert label in read(f"# für\nlabel: {label}\n".encode("cp1252"))


@pytest.mark.filterwarnings("error")
def test_a_comment_may_be_in_any_code_page(read):
    assert "runs: 3" in read("# Größe\nruns:\xa03  # it's für uns\n".encode("cp1252"))
    assert read("label: Müller".encode()) == "label: Müller"
