import pytest

import fuzzylot
from tests.support.cases import CASES, check_row


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_case(case):
    if "refuse" in case:
        with pytest.raises(fuzzylot.SpecError) as refusal:
            fuzzylot.solve(case["spec"])
        assert any(fault.pointer.startswith(case["refuse"]) for fault in refusal.value.faults)
    else:
        check_row(case, fuzzylot.solve(case["spec"], detail=True)[0])
