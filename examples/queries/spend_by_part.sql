-- Each year's spend on each part, with its place on today's critical list.
SELECT year, dim_parts.part_name, sum(spend) AS spend, rank AS critical_rank
FROM mart.fact_work_order_lines
JOIN mart.dim_calendar USING (date)
JOIN mart.dim_parts USING (part_code)
LEFT JOIN mart.critical_parts USING (part_code)
GROUP BY year, part_code, dim_parts.part_name, rank
ORDER BY year, spend DESC;
