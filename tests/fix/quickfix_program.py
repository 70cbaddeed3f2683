"""QuickFIX as an initiator, in a process of its own. Each line in and out is a frame, as JSON."""

import json
import os
import sys

import quickfix as fix

OUTPUT = os.dup(1)
os.dup2(2, 1)  # its TLS code prints remarks of its own


def tell(event, message=None):
    line = json.dumps([event, message.toString() if message else ""]) + "\n"
    os.write(OUTPUT, line.encode())


class Relay(fix.Application):
    def __init__(self, logon):
        super().__init__()
        self._logon = logon

    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        tell("logon")

    def onLogout(self, session):
        tell("logout")

    def toAdmin(self, message, session):
        kind = message.getHeader().getField(35)
        for tag, value in self._logon.items() if kind == "A" else ():
            message.setField(int(tag), value)
        if kind == "A" and message.getHeader().getField(34) == "1":
            message.setField(141, "Y")
        if kind == "3":
            tell("complaint", message)

    def toApp(self, message, session):
        if message.getHeader().getField(35) == "j":
            tell("complaint", message)

    def fromAdmin(self, message, session):
        tell("admin", message)

    def fromApp(self, message, session):
        tell("application", message)


def main(settings_path, dictionary_path, logon):
    settings, relay = fix.SessionSettings(settings_path), Relay(json.loads(logon))
    dictionary, stores = fix.DataDictionary(dictionary_path), fix.FileStoreFactory(settings)
    initiator = fix.SSLSocketInitiator(relay, stores, settings)
    initiator.start()
    for line in sys.stdin:
        message = fix.Message(json.loads(line), dictionary, True)
        dictionary.validate(message)
        fix.Session.sendToTarget(message, relay.session)
    initiator.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
