import pytest

from transforms.warehouse import schema


@pytest.fixture(autouse=True, scope="module")
def undescribed(request):
    """Describing every column takes 0.4 s in each new warehouse, and only its own tests look."""
    with pytest.MonkeyPatch.context() as patch:
        if request.path.parent.name != "warehouse":
            patch.setattr(schema, "_comments", lambda table: [])
        yield
