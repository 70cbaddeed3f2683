"""QuickFIX as a program of its own: sends an order, and prints what it gets until told to stop."""

import sys

import quickfix as fix


class Printer(fix.Application):
    def onCreate(self, session):
        pass

    def onLogon(self, session):
        message = fix.Message()
        message.getHeader().setField(35, "D")
        for tag, value in {11: "from-quickfix", 40: "1", 54: "1", 55: "X"}.items():
            message.setField(tag, value)
        message.setField(fix.TransactTime())
        fix.Session.sendToTarget(message, session)

    def onLogout(self, session):
        pass

    def toAdmin(self, message, session):
        pass

    def fromAdmin(self, message, session):
        pass

    def toApp(self, message, session):
        pass

    def fromApp(self, message, session):
        print(message.getField(11), flush=True)


if __name__ == "__main__":
    settings, application = fix.SessionSettings(sys.argv[1]), Printer()
    stores = fix.MemoryStoreFactory()
    initiator = fix.SocketInitiator(application, stores, settings)
    initiator.start()
    sys.stdin.read()
    initiator.stop()
