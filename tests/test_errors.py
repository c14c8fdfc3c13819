import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from intes.errors import InputWarning, warnings_ignored


def test_warnings_are_ignored_only_in_their_category_thread_and_block():
    before = list(warnings.filters)  # which make every warning an error
    with warnings_ignored(InputWarning), ThreadPoolExecutor(1) as pool:
        warnings.warn("ignored", InputWarning, stacklevel=1)
        with pytest.raises(RuntimeWarning):
            warnings.warn("of another category", RuntimeWarning, stacklevel=1)
        with pytest.raises(InputWarning):
            pool.submit(warnings.warn, "in another thread", InputWarning).result()
    assert warnings.filters == before
