# From the project's root: docker build -f deploy/Dockerfile -t fleetcare .
FROM python:3.11-slim AS build
COPY . /source
# The lock fixes the versions; as a constraint, it brings in no development tool.
RUN grep -E '^[a-z0-9]' /source/requirements.lock | sed 's/ \\$//' > /constraints.txt \
    && python -m venv /opt/fleetcare \
    && /opt/fleetcare/bin/pip install --no-cache-dir --constraint /constraints.txt "/source[dask]"

FROM python:3.11-slim
RUN useradd --uid 1000 --create-home fleetcare && install -d -o fleetcare /workspace
COPY --from=build /opt/fleetcare /opt/fleetcare
ENV PATH=/opt/fleetcare/bin:$PATH \
    DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false
USER fleetcare
WORKDIR /home/fleetcare
VOLUME /workspace
ENTRYPOINT ["fleetcare"]
CMD ["serve", "/workspace"]
