-- The flags in force: a user's own, and the automatic ones that no user has overruled.
CREATE VIEW flags AS
SELECT * FROM flag_records f
WHERE source = 'user' OR NOT EXISTS (
    FROM kept_phones k WHERE k.phone_id = f.phone_id AND coalesce(k.kind, f.kind) = f.kind
);

CREATE VIEW lessemes AS FROM lesseme_records;
