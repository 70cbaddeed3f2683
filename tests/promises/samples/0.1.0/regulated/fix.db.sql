PRAGMA user_version = 1;
CREATE TABLE sessions (
        name TEXT PRIMARY KEY, next_in INTEGER NOT NULL, next_out INTEGER NOT NULL,
        bookmark TEXT NOT NULL);
CREATE TABLE messages (
        session TEXT NOT NULL, seq INTEGER NOT NULL, frame BLOB NOT NULL,
        PRIMARY KEY (session, seq)) WITHOUT ROWID;
