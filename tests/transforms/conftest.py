import pytest

from transforms.warehouse import schema


@pytest.fixture(autouse=True)
def undescribed(request, monkeypatch):
    """Describing every column takes 0.4 s in each new warehouse, and only its own tests look."""
    if request.path.parent.name != "warehouse":
        monkeypatch.setattr(schema, "_comments", lambda table: [])
