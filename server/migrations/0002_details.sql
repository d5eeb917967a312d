-- What format 2 knows of a record besides `record`, as JSON. Empty means nothing.
ALTER TABLE accounts ADD COLUMN details TEXT NOT NULL DEFAULT '';
ALTER TABLE sessions ADD COLUMN details TEXT NOT NULL DEFAULT '';
ALTER TABLE tokens ADD COLUMN details TEXT NOT NULL DEFAULT '';

-- Whose access a revision changed, as JSON. Empty for a revision of format 1.
ALTER TABLE revisions ADD COLUMN impact TEXT NOT NULL DEFAULT '';

-- The audit entries that the command line made, until a server has put them in its log.
CREATE TABLE unlogged (
    id BIGINT PRIMARY KEY
);
