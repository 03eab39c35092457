-- Times are seconds since 1970. A released migration never changes: add the next one.

CREATE TABLE domains (
    name TEXT PRIMARY KEY,
    -- The lowest serial number of its key that is accepted.
    serial INTEGER NOT NULL DEFAULT 0,
    -- JSON. Null stands for the service's default.
    quota TEXT,
    -- What it uses. Triggers keep these, so that no request has to count rows.
    storage INTEGER NOT NULL DEFAULT 0,
    federations INTEGER NOT NULL DEFAULT 0,
    active INTEGER NOT NULL DEFAULT 0
) STRICT, WITHOUT ROWID;

CREATE TABLE revoked_users (
    domain TEXT NOT NULL,
    user TEXT NOT NULL,
    PRIMARY KEY (domain, user)
) STRICT, WITHOUT ROWID;

CREATE TABLE tokens (
    hash BLOB PRIMARY KEY,
    kind TEXT NOT NULL,
    domain TEXT NOT NULL REFERENCES domains,
    user TEXT NOT NULL,
    serial INTEGER NOT NULL,
    -- JSON: the session's identity.
    identity TEXT NOT NULL,
    expires INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX tokens_by_expiry ON tokens (expires);

CREATE TABLE models (
    id INTEGER PRIMARY KEY,
    -- DOMAIN/NAME
    name TEXT NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    domain TEXT NOT NULL REFERENCES domains,
    user TEXT NOT NULL
) STRICT;

-- A withdrawn version loses its contents and keeps this row, so that its name never means another.
CREATE TABLE versions (
    id INTEGER PRIMARY KEY,
    model INTEGER NOT NULL REFERENCES models,
    version TEXT NOT NULL,
    hash TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    published INTEGER NOT NULL,
    description TEXT NOT NULL,
    -- JSON
    parameters TEXT NOT NULL,
    UNIQUE (model, version)
) STRICT;

CREATE TABLE contents (
    version INTEGER PRIMARY KEY REFERENCES versions,
    domain TEXT NOT NULL REFERENCES domains,
    bytes BLOB NOT NULL
) STRICT;

CREATE TABLE federations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    domain TEXT NOT NULL REFERENCES domains,
    user TEXT NOT NULL,
    name TEXT NOT NULL,
    state TEXT NOT NULL,
    registered INTEGER NOT NULL,
    parent INTEGER,
    pace REAL,
    -- The size of its run folder, when it last came to rest.
    bytes INTEGER NOT NULL,
    active INTEGER GENERATED ALWAYS AS (state IN ('queued', 'running'))
) STRICT;
CREATE INDEX federations_by_domain ON federations (domain);
CREATE INDEX federations_by_user ON federations (domain, user);

-- What lists have no use for.
CREATE TABLE details (
    federation INTEGER PRIMARY KEY REFERENCES federations ON DELETE CASCADE,
    message TEXT,
    -- JSON: the references to the registry.
    models TEXT NOT NULL,
    -- JSON
    progress TEXT NOT NULL,
    manifest TEXT NOT NULL
) STRICT;

CREATE TABLE grants (
    -- `model` or `federation`, and its id.
    kind TEXT NOT NULL,
    id INTEGER NOT NULL,
    -- DOMAIN/ROLE
    role TEXT NOT NULL,
    permission TEXT NOT NULL,
    PRIMARY KEY (kind, id, role)
) STRICT, WITHOUT ROWID;
CREATE INDEX grants_by_role ON grants (kind, role, id);

CREATE TABLE audit (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    actor_domain TEXT NOT NULL,
    actor_user TEXT NOT NULL,
    action TEXT NOT NULL,
    subject_domain TEXT NOT NULL,
    subject TEXT NOT NULL,
    allowed INTEGER NOT NULL
) STRICT;
CREATE INDEX audit_by_actor ON audit (actor_domain);
CREATE INDEX audit_by_subject ON audit (subject_domain);

CREATE TRIGGER published AFTER INSERT ON contents BEGIN
    UPDATE domains SET storage = storage + length(new.bytes) WHERE name = new.domain;
END;

CREATE TRIGGER withdrawn AFTER DELETE ON contents BEGIN
    UPDATE domains SET storage = storage - length(old.bytes) WHERE name = old.domain;
END;

CREATE TRIGGER registered AFTER INSERT ON federations BEGIN
    UPDATE domains
    SET storage = storage + new.bytes, federations = federations + 1, active = active + new.active
    WHERE name = new.domain;
END;

CREATE TRIGGER changed AFTER UPDATE ON federations BEGIN
    UPDATE domains
    SET storage = storage + new.bytes - old.bytes, active = active + new.active - old.active
    WHERE name = new.domain;
END;

CREATE TRIGGER deleted AFTER DELETE ON federations BEGIN
    UPDATE domains
    SET storage = storage - old.bytes, federations = federations - 1, active = active - old.active
    WHERE name = old.domain;
    DELETE FROM grants WHERE kind = 'federation' AND id = old.id;
END;
