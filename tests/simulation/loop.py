"""An event loop with virtual time, on which several processes run and can be killed."""

import asyncio
from contextvars import Context, ContextVar
from types import SimpleNamespace

PROCESS = ContextVar("process", default=None)


class Process:
    """Once killed it unwinds, but can no longer reach its disk or the network."""

    def __init__(self, host):
        self.host = host
        self.is_alive = True
        self.held = []  # what is closed as it dies: files, links and ports
        self.tasks = {}  # in order of birth, which a set would not keep
        self.context = Context()
        self.context.run(PROCESS.set, self)

    def start(self, work):
        return asyncio.get_running_loop().create_task(work, context=self.context.copy())

    def kill(self):
        self.is_alive = False
        while self.held:
            self.held.pop()()
        for task in list(self.tasks):
            task.cancel()


class VirtualLoop(asyncio.BaseEventLoop):
    """Where a real loop would sleep, this one moves its clock."""

    def __init__(self, dice):
        super().__init__()
        self.network = None
        self.errors = []  # that a living process left unhandled
        self._dice, self._now = dice, 0.0
        self._selector = SimpleNamespace(select=self._pass)
        self.set_task_factory(_task)

    def time(self):
        return self._now

    def run_in_executor(self, executor, work, *args):
        """Inline, but after a while and reported later still, so that a crash can fall between."""
        done, process = self.create_future(), PROCESS.get()

        def report(tell, outcome):
            if not done.done():
                tell(outcome)

        def run():
            try:
                outcome = done.set_result, work(*args)
            except Exception as error:
                outcome = done.set_exception, error
            self.call_later(self._delay(process), report, *outcome)

        self.call_later(self._delay(process), run)
        return done

    async def create_server(self, factory, host, port, **_):
        return self.network.listen(port, factory)

    async def create_connection(self, factory, host, port, **_):
        return await self.network.connect(port, factory)

    def call_exception_handler(self, context):
        process = PROCESS.get()
        if process is not None and process.is_alive:
            self.errors.append(context)

    def _delay(self, process):
        if process is None or not process.is_alive:
            return 0
        return self._dice.choice((0.001, 0.002, 0.01, 0.1)) * self._dice.random()

    def _pass(self, seconds):
        if seconds is None:
            raise RuntimeError("everything waits, and no timer is set")
        self._now += seconds or 1e-6  # or a timer set for this instant could spin for ever

    def _process_events(self, events):
        pass

    def _write_to_self(self):
        pass


def _task(loop, work, **options):
    task, context = asyncio.Task(work, loop=loop, **options), options.get("context")
    if process := (PROCESS.get() if context is None else context.get(PROCESS)):
        process.tasks[task] = None
        task.add_done_callback(process.tasks.pop)
    return task
