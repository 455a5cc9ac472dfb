-- How unlike two spectra are in shape: the deviation of their difference, in dB.
CREATE MACRO _spectral_distance(one, other) AS
list_stddev_pop([level - other[band] FOR level, band IN one]);

-- Each recording against what is usual for its speaker; docs/ingest.md states the limits. A word
-- or two says too little of noise or of a room.
CREATE VIEW recording_faults AS
WITH own AS (
    SELECT m.*, speaker, name, duration_s, samples, speech_db - noise_db AS clearance
    FROM recording_measures m JOIN utterances ON id = utterance_id
), bands AS (
    SELECT speaker, band, median(spectrum_db[band]) AS speech,
        median(noise_spectrum_db[band]) AS noise
    FROM own, range(1, 9) t(band) GROUP BY ALL
), apart AS (
    SELECT own.*, _spectral_distance(spectrum_db, speech) AS speech_apart,
        _spectral_distance(noise_spectrum_db, noise) AS noise_apart
    FROM own JOIN (
        SELECT speaker, list(speech ORDER BY band) AS speech, list(noise ORDER BY band) AS noise
        FROM bands GROUP BY speaker
    ) USING (speaker)
), usual AS (
    SELECT speaker, count(*) AS takes, median(speech_db) AS usual_speech,
        median(noise_db) AS usual_noise, median(clearance) AS usual_clearance,
        median(burst_db) AS usual_burst, median(decay_db) AS usual_decay,
        median(speech_apart) AS usual_speech_apart, median(noise_apart) AS usual_noise_apart
    FROM apart GROUP BY speaker
)
SELECT utterance_id, speaker, name AS utterance, unnest(list_filter([
    {fault: 'clipped', detail: CASE WHEN clipped_share >= greatest(0.0002, 8 / samples)
        THEN format('{:.2f}% of its samples are at the limit', 100 * clipped_share) END},
    {fault: 'noisy', detail: CASE
        WHEN is_noisy THEN format('the noise is {:.0f} dB under the speech', clearance)
        WHEN has_burst THEN format('a burst of noise at {:+.0f} dB against the speech', burst_db)
    END},
    {fault: 'cut off', detail: CASE WHEN start_db > edge_limit OR end_db > edge_limit
        THEN 'sound runs into its ' || concat_ws(' and ',
            if(start_db > edge_limit, 'start', NULL), if(end_db > edge_limit, 'end', NULL)
        ) END},
    {fault: 'quiet', detail: CASE WHEN takes >= 3 AND speech_db < usual_speech - 10
        THEN format('{:.0f} dB under the usual level', usual_speech - speech_db) END},
    {fault: 'another room', detail: CASE
        WHEN takes < 5 OR duration_s < 1.5 OR is_noisy OR has_burst OR clipped_share > 0.01
        THEN NULL
        WHEN decay_db < greatest(least(17.5, 0.78 * usual_decay), 0.5 * usual_decay)
            OR decay_db > 1.5 * usual_decay AND usual_decay < 17.5
        THEN format('sound falls {:.0f} dB in 60 ms, where {:.0f} is usual', decay_db, usual_decay)
        WHEN speech_apart > greatest(4.5, 2.2 * usual_speech_apart)
            AND noise_apart > greatest(3.5, 2 * usual_noise_apart)
        THEN format('its spectrum is {:.0f} dB from the usual one', speech_apart)
    END}
], lambda found: found.detail IS NOT NULL), recursive := true)
FROM (
    SELECT *, greatest(-12, 10 - clearance) AS edge_limit,
        duration_s >= 1 AND (clearance < 20 OR clearance < least(40, usual_clearance - 10)
            AND noise_db > usual_noise + 10) AS is_noisy,
        burst_db > greatest(-10, least(usual_burst + 10, -5)) AND clipped_share < 0.03
            AS has_burst
    FROM apart JOIN usual USING (speaker)
);
