export const SCHEMA_VERSION = 1;

/**
 * Times are milliseconds since 1970. The keys decide the wear on the card, where a write costs whole pages: the minutes
 * of all channels lie together, so a minute's rows share a page or two. Hours come seldom, and lie by channel, so that
 * a year is quick to read.
 */
export const SCHEMA = `
  CREATE TABLE channels (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT UNIQUE, -- NULL from when it is forgotten until its rows are gone
    source TEXT NOT NULL,
    fields TEXT NOT NULL -- JSON: all that it has had, in the order of the levels
  );
  CREATE INDEX channels_by_source ON channels (source);
  CREATE TABLE modes (id INTEGER PRIMARY KEY, channel INTEGER NOT NULL, name TEXT NOT NULL);
  CREATE INDEX modes_by_channel ON modes (channel, name);

  CREATE TABLE minutes (
    start INTEGER, channel INTEGER, samples INTEGER, seconds INTEGER, running INTEGER, mode INTEGER,
    levels BLOB, -- float32: each field's mean, RMS, lowest and highest
    PRIMARY KEY (start, channel)
  ) WITHOUT ROWID;
  CREATE TABLE hours (
    start INTEGER, channel INTEGER, samples INTEGER, seconds INTEGER, running INTEGER, mode INTEGER, levels BLOB,
    PRIMARY KEY (channel, start)
  ) WITHOUT ROWID;
  -- Hours with minutes that the hours table does not count yet.
  CREATE TABLE open_hours (start INTEGER, channel INTEGER, PRIMARY KEY (start, channel)) WITHOUT ROWID;

  -- Alarms and commands. The tie tells apart those of one millisecond.
  CREATE TABLE entries (
    channel INTEGER, at INTEGER, tie INTEGER, what TEXT NOT NULL, text TEXT NOT NULL,
    PRIMARY KEY (channel, at, tie)
  ) WITHOUT ROWID;

  CREATE TABLE incidents (
    id INTEGER PRIMARY KEY, incident TEXT NOT NULL UNIQUE, channel INTEGER NOT NULL, status TEXT NOT NULL,
    raised INTEGER NOT NULL, closed INTEGER,
    facts TEXT NOT NULL -- JSON: the keys of its latest message that are not of one event
  );
  CREATE INDEX incidents_by_channel ON incidents (channel, id);
  CREATE INDEX incidents_not_closed ON incidents (id) WHERE closed IS NULL;
  CREATE TABLE incident_events (
    incident INTEGER NOT NULL, message TEXT NOT NULL, at INTEGER NOT NULL, what TEXT NOT NULL, text TEXT NOT NULL,
    UNIQUE (incident, message)
  );

  -- Facts are JSON, and samples float32, row after row.
  CREATE TABLE incident_clips (incident INTEGER, role TEXT, facts TEXT, samples BLOB, UNIQUE (incident, role));
  CREATE TABLE mode_clips (channel INTEGER, mode INTEGER, facts TEXT, samples BLOB, UNIQUE (channel, mode));
`;
