-- Written for SQLite; `Dialect::schema` swaps the three phrases that PostgreSQL spells differently.
-- Times are seconds since 1970, and flags are 0 or 1. Once released, this file never changes.

CREATE TABLE batches (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    -- running, finished or cancelled; uploading and deleting hide the batch.
    state TEXT NOT NULL,
    submission_key TEXT UNIQUE,
    salt BIGINT NOT NULL,
    command TEXT NOT NULL,
    client_version TEXT NOT NULL,
    time_limit DOUBLE PRECISION NOT NULL,
    memory_limit BIGINT NOT NULL,
    created_at DOUBLE PRECISION NOT NULL,
    changed_at DOUBLE PRECISION NOT NULL,
    -- Task t is instance t / algorithms with algorithm t % algorithms.
    algorithms BIGINT NOT NULL,
    instances BIGINT NOT NULL DEFAULT 0,
    -- The tasks from here on have never been leased, and have no row anywhere.
    next_task BIGINT NOT NULL DEFAULT 0,
    leased BIGINT NOT NULL DEFAULT 0,
    done BIGINT NOT NULL DEFAULT 0,
    reused BIGINT NOT NULL DEFAULT 0,
    imported BIGINT NOT NULL DEFAULT 0,
    last_sequence BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX batches_by_state ON batches (state);

CREATE TABLE algorithms (
    batch BIGINT NOT NULL,
    algorithm_index BIGINT NOT NULL,
    name TEXT NOT NULL,
    imported BIGINT NOT NULL,
    bounds_cooperation BIGINT NOT NULL,
    PRIMARY KEY (batch, algorithm_index)
) WITHOUT ROWID;

CREATE TABLE sweep_files (
    batch BIGINT NOT NULL,
    file_index BIGINT NOT NULL,
    path TEXT NOT NULL,
    -- As text, because a seed has 64 bits and no sign.
    seed TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (batch, file_index)
);

-- Instances that were spelled out, once each. `data` is an encoded mpscl.v1.Instance.
CREATE TABLE instances (
    fingerprint BLOB NOT NULL PRIMARY KEY,
    data BLOB NOT NULL
);

-- A batch's instances: a row is one named instance, or a series of generated ones.
CREATE TABLE inputs (
    batch BIGINT NOT NULL,
    first_index BIGINT NOT NULL,
    instances BIGINT NOT NULL,
    points BIGINT NOT NULL,
    sensors BIGINT NOT NULL,
    first_recipe TEXT,
    name TEXT,
    fingerprint BLOB REFERENCES instances (fingerprint),
    -- A JSON array.
    sensor_names TEXT,
    PRIMARY KEY (batch, first_index)
);
CREATE INDEX inputs_by_fingerprint ON inputs (fingerprint) WHERE fingerprint IS NOT NULL;

-- Tasks that have been leased and have no result yet. With no worker, a task waits for its next lease.
CREATE TABLE tasks (
    batch BIGINT NOT NULL,
    task BIGINT NOT NULL,
    worker BIGINT,
    lease BIGINT NOT NULL DEFAULT 1,
    crashes BIGINT NOT NULL DEFAULT 0,
    losses BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (batch, task)
) WITHOUT ROWID;
CREATE INDEX tasks_by_worker ON tasks (worker, batch, task);

CREATE TABLE machines (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    host TEXT NOT NULL,
    cpu_model TEXT NOT NULL,
    version TEXT NOT NULL,
    UNIQUE (host, cpu_model, version)
);

-- A row for each stream that a worker opens. Its leases last as long as the row does.
CREATE TABLE workers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    process_key TEXT NOT NULL,
    machine BIGINT NOT NULL,
    job TEXT NOT NULL,
    slots BIGINT NOT NULL,
    memory BIGINT NOT NULL,
    only_batch BIGINT,
    wall_time_ends_at DOUBLE PRECISION,
    connected BIGINT NOT NULL,
    connected_at DOUBLE PRECISION NOT NULL,
    seen_at DOUBLE PRECISION NOT NULL,
    expires_at DOUBLE PRECISION NOT NULL
);

CREATE TABLE results (
    batch BIGINT NOT NULL,
    -- Given out under the batch's lock, so it rises in commit order and a cursor skips nothing.
    sequence BIGINT NOT NULL,
    instance_index BIGINT NOT NULL,
    algorithm_index BIGINT NOT NULL,
    fingerprint BLOB NOT NULL,
    instance TEXT NOT NULL,
    algorithm TEXT NOT NULL,
    imported BIGINT NOT NULL,
    reused BIGINT NOT NULL,
    status TEXT NOT NULL,
    weight DOUBLE PRECISION,
    bound DOUBLE PRECISION,
    cooperative_bound DOUBLE PRECISION,
    seconds DOUBLE PRECISION NOT NULL,
    message TEXT,
    machine BIGINT,
    time_limit DOUBLE PRECISION,
    memory_limit BIGINT,
    cpu_seconds DOUBLE PRECISION,
    peak_memory BIGINT,
    attempt BIGINT NOT NULL,
    finished_at DOUBLE PRECISION NOT NULL,
    -- A JSON array of [sensor, start, end]. It comes last so that reading the rest need not pass over it.
    placements TEXT NOT NULL,
    PRIMARY KEY (batch, sequence),
    UNIQUE (batch, instance_index, algorithm_index)
);
CREATE INDEX results_by_fingerprint ON results (fingerprint);

-- Kept in step with `results`, so that a batch's status costs the same at any size.
CREATE TABLE status_counts (
    batch BIGINT NOT NULL,
    status TEXT NOT NULL,
    tasks BIGINT NOT NULL,
    PRIMARY KEY (batch, status)
) WITHOUT ROWID;

CREATE VIEW queue_depth AS
SELECT CAST(COALESCE(SUM(instances * algorithms - done - leased), 0) AS BIGINT) AS waiting,
       CAST(COALESCE(SUM(leased), 0) AS BIGINT) AS leased
FROM batches WHERE state = 'running';
