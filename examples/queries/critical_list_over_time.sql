-- Each part's rank in the latest report of every month.
SELECT as_of, part_name, rank
FROM mart.critical_parts_history
JOIN (
    FROM mart.runs
    WHERE status = 'good'
    QUALIFY run_id = max(run_id) OVER (PARTITION BY date_trunc('month', as_of))
) USING (run_id)
ORDER BY as_of, rank, part_name;
