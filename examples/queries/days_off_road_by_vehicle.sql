-- The vehicles that failures kept off the road longest. Every line of a visit repeats its days.
SELECT vehicle_id, vehicle_type, count(*) AS visits, sum(days) AS days_off_road
FROM (
    SELECT vehicle_id, date, max(days_in_workshop) AS days
    FROM mart.fact_work_order_lines
    WHERE job_type = 'failure'
    GROUP BY ALL
)
JOIN mart.dim_vehicles USING (vehicle_id)
GROUP BY ALL
ORDER BY days_off_road DESC NULLS LAST, vehicle_id;
