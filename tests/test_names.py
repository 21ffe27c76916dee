import re

from hypothesis import given, settings
from hypothesis import strategies as st

from lomoro.names import topic_token

NAMES = st.text("a1_ é/", min_size=1, max_size=4) | st.text(
    st.characters(codec="utf-8"), min_size=1
)


def test_a_plain_name_is_kept_and_another_stays_readable():
    assert topic_token("uav_12") == "uav_12"
    assert topic_token("Zürich 2").startswith("Zurich_2_")


@settings(derandomize=True, deadline=None)
@given(st.sets(NAMES))
def test_tokens_are_legal_and_differ(names):
    tokens = set(map(topic_token, names))
    assert len(tokens) == len(names)
    assert all(re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9]){0,60}", token) for token in tokens)
