from tests.fix.session.peer import Bench, order


def test_silence_brings_a_heartbeat_a_test_request_and_then_the_end(bench):
    assert bench.run_until(100) == [(30, "35=0|34=2"), (36, "35=1|34=3|112=TEST")]
    assert (bench.clock.elapsed, bench.machine.ended) == (72, "nothing heard for 72 s")


def test_an_answer_keeps_the_session(bench):
    bench.run_until(40)
    bench.hear("0", 2, "112=TEST")
    assert bench.run_until(76) == [(66, "35=0|34=4"), (76, "35=1|34=5|112=TEST")]


def test_traffic_stands_in_for_heartbeats(bench):
    for seq in range(2, 9):
        assert bench.run_until(bench.clock.elapsed + 29) == []
        bench.machine.send(order(), keep=False)
        bench.hear("0", seq)


def test_a_short_heartbeat_still_gets_the_minimum_silence():
    bench = Bench(heartbeat_s=1)
    bench.log_on()
    assert [at for at, _ in bench.run_until(9)] == [1, 1.2, 2.4, 3.4]
    assert (bench.clock.elapsed, bench.machine.ended) == (4, "nothing heard for 4 s")


def test_noise_is_not_a_sign_of_life(bench):
    bench.run_until(70)
    bench.feed(b"noise")
    bench.run_until(72)
    assert bench.machine.ended


def test_an_unanswered_logout_ends_the_session(bench):
    bench.machine.logout("Bye")
    bench.run_until(9)
    assert (bench.clock.elapsed, bench.machine.ended) == (2, "Bye")
