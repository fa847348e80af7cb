-- Roadside calls in each month, by vehicle type. A vehicle's lines of one day are one call.
SELECT month, vehicle_type, count(DISTINCT (vehicle_id, date)) AS calls
FROM mart.fact_work_order_lines
JOIN mart.dim_calendar USING (date)
JOIN mart.dim_vehicles USING (vehicle_id)
WHERE source = 'roadside'
GROUP BY ALL
ORDER BY ALL;
