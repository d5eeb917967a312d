-- Runs on SQLite and on PostgreSQL, so it uses TEXT and BIGINT only. Times are milliseconds since the Unix epoch.

-- One row. Every write starts by raising `version`, which makes the database serialise writers.
CREATE TABLE state (
    id            BIGINT PRIMARY KEY,
    version       BIGINT NOT NULL,
    -- The version at which rows were last deleted, which readers cannot see from `changed`.
    epoch         BIGINT NOT NULL,
    revision      BIGINT NOT NULL,
    roles_version BIGINT NOT NULL,
    cleaned       BIGINT NOT NULL
);
INSERT INTO state VALUES (1, 0, 0, 0, 0, 0);

-- Accounts, sessions and tokens are held in memory. A server catches up by reading the rows changed after the
-- version that it has. `record` is JSON; `id` is a login, or the SHA-256 of a secret.
CREATE TABLE accounts (
    id      TEXT PRIMARY KEY,
    changed BIGINT NOT NULL,
    created BIGINT NOT NULL,
    used    BIGINT NOT NULL,
    ended   BIGINT NOT NULL,
    record  TEXT NOT NULL
);
CREATE INDEX accounts_changed ON accounts (changed);

CREATE TABLE sessions (
    id      TEXT PRIMARY KEY,
    changed BIGINT NOT NULL,
    created BIGINT NOT NULL,
    used    BIGINT NOT NULL,
    ended   BIGINT NOT NULL,
    record  TEXT NOT NULL
);
CREATE INDEX sessions_changed ON sessions (changed);

CREATE TABLE tokens (
    id      TEXT PRIMARY KEY,
    changed BIGINT NOT NULL,
    created BIGINT NOT NULL,
    used    BIGINT NOT NULL,
    ended   BIGINT NOT NULL,
    record  TEXT NOT NULL
);
CREATE INDEX tokens_changed ON tokens (changed);

-- `delta` builds the users file from the revision before. That of the oldest revision kept holds the whole file.
CREATE TABLE revisions (
    id       BIGINT PRIMARY KEY,
    at       BIGINT NOT NULL,
    author   TEXT NOT NULL,
    via      TEXT NOT NULL,
    summary  TEXT NOT NULL,
    affected BIGINT NOT NULL,
    renames  TEXT NOT NULL,
    digest   TEXT NOT NULL,
    delta    TEXT NOT NULL
);

CREATE TABLE audit (
    id      BIGINT PRIMARY KEY,
    at      BIGINT NOT NULL,
    actor   TEXT NOT NULL,
    via     TEXT NOT NULL,
    address TEXT NOT NULL,
    action  TEXT NOT NULL,
    subject TEXT NOT NULL,
    detail  TEXT NOT NULL,
    rights  TEXT NOT NULL
);

-- Short-lived counters: failed sign-ins, and set-up links.
CREATE TABLE counters (
    id      TEXT PRIMARY KEY,
    total   BIGINT NOT NULL,
    latest  BIGINT NOT NULL,
    expires BIGINT NOT NULL
);
CREATE INDEX counters_expires ON counters (expires);
