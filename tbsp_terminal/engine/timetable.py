"""Days and phases (Annexes E, F)."""

from collections.abc import Callable
from datetime import datetime, time

from tbsp_terminal.engine.state import State, Timer
from tbsp_terminal.market.calendar import ONE_DAY, day_of, moment
from tbsp_terminal.market.events import DayStarted, PhaseChanged
from tbsp_terminal.market.rules import Phase


class Timetable:
    def __init__(
        self, state: State, on_day: Callable[[], None], on_phase: Callable[[], None]
    ) -> None:
        self._state = state
        self._on_day = on_day
        self._on_phase = on_phase
        state.on_timer[Timer.TIMETABLE] = self._turn
        state.set_timer(state.now, Timer.TIMETABLE)

    def _turn(self, _: str) -> None:
        state = self._state
        if (day := day_of(state.now)) != state.day:
            state.events.append(started := DayStarted(day, state.rules.settlement_date(day)))
            state.start_day(started)
            self._on_day()
        phase, ends = self._phase_now()
        state.set_timer(ends, Timer.TIMETABLE)
        if phase is not state.phase:
            state.phase = phase
            state.events.append(PhaseChanged(state.now, phase))
            self._on_phase()

    def _phase_now(self) -> tuple[Phase, datetime]:
        """With its end. A phase includes its first instant and not its last."""
        state, phase = self._state, Phase.CLOSED
        if state.rules.calendar.is_business_day(state.day):
            for entry in state.rules.timetable:
                if (starts := moment(state.day, entry.starts)) > state.now:
                    return phase, starts
                phase = entry.phase
        return phase, moment(state.day + ONE_DAY, time.min)
