from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tbsp_terminal.fix.session.framing import Framer, Garbled, Overflow, checksum
from tests.fix.session.peer import ORDER, Bench, frame, wrap

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
payloads = st.lists(
    st.sampled_from(["|", "10=", "000", "8=FIX.4.4|9=5|", "=", "\xff" * 300, "x"]), max_size=8
).map("".join)
frames = payloads.map(lambda payload: wrap(f"35=0|96={payload}"))
cuts = st.lists(st.integers(0, 600), max_size=30)


def cut(stream, points=(), max_bytes=10_000):
    framer, found = Framer(max_bytes), []
    for start, end in pairwise([0, *sorted(points), None]):
        framer.feed(stream[start:end])
        while True:
            try:
                if (one := framer.next()) is None:
                    break
                found.append(one)
            except Garbled:
                pass
        assert len(framer) <= max_bytes
    return found


@seeded
@given(st.lists(frames, max_size=5), cuts)
def test_frames_come_out_whole_however_the_stream_is_split(sent, points):
    assert cut(b"".join(sent), points) == sent


@seeded
@given(st.lists(st.tuples(st.binary(max_size=40), frames), max_size=4), cuts)
def test_noise_between_frames_costs_no_frame(parts, points):
    stream = b"".join(noise + one for noise, one in parts)
    assert cut(stream, points) == [one for _, one in parts]


@seeded
@given(st.integers(0, 110), st.integers(1, 255), cuts)
def test_a_changed_byte_is_never_delivered_and_the_stream_recovers(at, flip, points):
    damaged = bytearray(frame("D", 1, ORDER))
    damaged[at % len(damaged)] ^= flip
    later = [frame("D", seq, ORDER) for seq in range(2, 15)]
    stream = bytes(damaged) + b"".join(later)
    found = cut(stream, points)
    assert found and found == later[-len(found) :] == cut(stream)


@seeded
@given(st.binary(max_size=2000) | st.integers(0, 2000).map(lambda size: b"\xff" * size))
def test_the_checksum_is_the_sum_of_the_bytes(data):
    assert checksum(data) == sum(data) % 256


@seeded
@given(
    st.sampled_from("012345ADj?"),
    st.lists(
        st.tuples(
            st.sampled_from(
                [7, 8, 10, 16, 34, 36, 43, 52, 89, 95, 96, 122, 123, 448, 453, "", "x"]
            ),
            st.sampled_from(["", "0", "1", "3", "-1", "Y", "9" * 30, "\xb2", "20260302-12:00:00"]),
        ),
        max_size=6,
    ),
)
def test_no_content_can_crash_the_protocol(code, fields):
    bench = Bench()
    bench.log_on()
    bench.hear(code, 2, "|".join(f"{tag}={value}" for tag, value in fields))


def test_a_trickle_of_single_bytes():
    sent = [frame("0", 1), frame("D", 2, ORDER)]
    assert cut(b"".join(sent), range(300)) == sent


@pytest.mark.parametrize(
    "stream",
    [
        b"x" * 1_000_000,
        b"8=FIX" + b"4" * 1_000_000,
        b"8=FIX.4.4\x019=20\x01" + b"x" * 1_000_000,
        b"8=FIX.4.4\x019=1000000\x01",
        b"8=FIX\x01\x01" * 100_000,
    ],
    ids=["noise", "endless version", "endless body", "huge length", "false starts"],
)
def test_a_megabyte_that_is_no_message_is_refused(stream):
    with pytest.raises(Overflow):
        cut(stream, range(0, 12_000, 1000))
