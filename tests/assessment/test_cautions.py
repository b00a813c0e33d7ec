import numpy as np
import pytest

from fatigue_lib.assessment.cautions import RANGES, outside


@pytest.mark.parametrize("code", RANGES)
def test_a_range_is_silent_inside_and_gives_one_whole_sentence_outside(code):
    low, high, _ = RANGES[code]
    ends = [end for end in (low, high) if np.isfinite(end)]
    assert list(outside(code, np.array(ends))) == []
    (caution,) = outside(code, np.array([*ends, low - 1 if np.isfinite(low) else high + 1]))
    assert caution.code == code
    assert caution.text.endswith(".")
    assert "{" not in caution.text
