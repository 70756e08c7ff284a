-- Rules, questions, tags, users' programs and workers' capabilities. Each new column is null for a plain instance and
-- a built-in algorithm, so no result is rewritten. Once released, this file never changes.

-- What a worker and a reader must understand: the names of `mpscl.v1.Problem.features`, with spaces between.
ALTER TABLE batches ADD COLUMN features TEXT;
ALTER TABLE inputs ADD COLUMN features TEXT;

-- The question: `sensors` or `period` with the share to cover, or the most sensors that a plan may use.
ALTER TABLE inputs ADD COLUMN minimised TEXT;
ALTER TABLE inputs ADD COLUMN cover DOUBLE PRECISION;
ALTER TABLE inputs ADD COLUMN sensor_limit BIGINT;
-- A JSON object of numbers and texts.
ALTER TABLE inputs ADD COLUMN tags TEXT;
-- The size of `instances.data` for a problem with features. That is a zero byte and an encoded mpscl.v1.Problem,
-- which no reader can take for an mpscl.v1.Instance.
ALTER TABLE inputs ADD COLUMN problem_bytes BIGINT;

-- Set for a user's program: the digest that the batch asks for, or empty if any will do.
ALTER TABLE algorithms ADD COLUMN program_digest TEXT;

-- An encoded mpscl.v1.Capabilities; null for a worker that named none.
ALTER TABLE workers ADD COLUMN capabilities BLOB;

-- Lets a worker that runs only some of a batch's algorithms find their waiting tasks. The tasks that it
-- passes over get a row too, with a `lease` of 0.
ALTER TABLE tasks ADD COLUMN algorithm_index BIGINT;
UPDATE tasks SET algorithm_index = task % (SELECT algorithms FROM batches WHERE id = batch);
CREATE INDEX tasks_waiting_by_algorithm ON tasks (batch, algorithm_index, task) WHERE worker IS NULL;

-- When something is minimised: what the plan needs, and what no plan does with less than.
ALTER TABLE results ADD COLUMN value DOUBLE PRECISION;
ALTER TABLE results ADD COLUMN value_bound DOUBLE PRECISION;
-- The sensors that move together, as a JSON object such as {"convoy": [0, 2]}. Beside it, an entry of `placements`
-- now ends with the name of its line, if it has one.
ALTER TABLE results ADD COLUMN joint_plan TEXT;
-- The digest of the user's program that ran.
ALTER TABLE results ADD COLUMN program_digest TEXT;

-- For a batch from an archive: the first of the batches that were restored together, and how many of all their
-- results claim an optimum or a bound that no certificate bore out.
ALTER TABLE batches ADD COLUMN restored_with BIGINT;
ALTER TABLE batches ADD COLUMN unproved_claims BIGINT;
-- For such a result, its batch's `restored_with`. Its claim counts for those batches alone, and it is never reused.
ALTER TABLE results ADD COLUMN claimed_in BIGINT;
