import pytest

from tests.support.reports import make_draft, make_specification


@pytest.fixture
def diesel(approver, ready_procedure):
    return make_specification(approver, ready_procedure)


@pytest.fixture
def draft(technician, ready_procedure, diesel):
    return make_draft(technician, ready_procedure, specification=diesel)
