import driving
import pytest

LOCAL = ("file:", "data:", "blob:", "http://127.0.0.1:")


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if driving.CHROMIUM is None:
        pytest.skip("needs Chromium on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=driving.CHROMIUM, args=driving.CLOSED)


@pytest.fixture
def problems():
    """Console errors and outside requests. Any that a test leaves in here fail it."""
    found = []
    yield found
    assert not found, "\n".join(found)


@pytest.fixture
def page(browser, problems):
    context = browser.new_context()
    context.set_default_timeout(60_000)
    context.on("request", lambda r: r.url.startswith(LOCAL) or problems.append(r.url))
    context.on("weberror", lambda error: problems.append(str(error.error)))
    context.on("console", lambda m: m.type == "error" and problems.append(f"{m.text} {m.location}"))
    yield context.new_page()
    context.close()


@pytest.fixture
def site():
    if not driving.SITE.exists():
        pytest.skip(driving.NO_SITE)
    return driving.SITE


@pytest.fixture
def replaced():
    """Files to serve in place of the site's, by their paths in it."""
    return {}


@pytest.fixture
def url(site, replaced, page):
    with driving.serve(replaced) as address:
        yield address
        page.context.close()  # before its server, or a late request is an error


@pytest.fixture
def pyodide(site):
    if not driving.has_pyodide():
        pytest.skip(driving.NO_PYODIDE)
    return next(site.glob("python/pyodide-*/pyodide.mjs")).parent
