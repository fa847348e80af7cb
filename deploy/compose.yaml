# fleetcare with a Prefect server on PostgreSQL. See docs/operations.md.
name: fleetcare

x-fleetcare: &fleetcare
  build: { context: .., dockerfile: deploy/Dockerfile }
  init: true
  restart: unless-stopped

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_DB: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to letters and digits}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, prefect]
      interval: 5s
      retries: 20

  prefect:
    <<: *fleetcare
    entrypoint: [prefect, server, start, --host, 0.0.0.0]
    environment:
      PREFECT_API_DATABASE_CONNECTION_URL: postgresql+asyncpg://prefect:${POSTGRES_PASSWORD}@postgres/prefect
      PREFECT_UI_API_URL: http://127.0.0.1:4200/api
      PREFECT_UI_STATIC_DIRECTORY: /home/fleetcare/ui
      PREFECT_SERVER_API_AUTH_STRING: ${PREFECT_LOGIN:?set it to user:secret}
      PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS: http://127.0.0.1:4200,http://localhost:4200
    ports: ["127.0.0.1:4200:4200"]
    depends_on:
      postgres: { condition: service_healthy }
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:4200/api/health', trust_env=False).raise_for_status()"]
      interval: 10s
      retries: 20

  fleetcare:
    <<: *fleetcare
    environment:
      PREFECT_API_URL: http://prefect:4200/api
      PREFECT_API_AUTH_STRING: ${PREFECT_LOGIN}
      no_proxy: prefect,${no_proxy:-}
      FLEETCARE_SMTP_PASSWORD:
      FLEETCARE_OAUTH_CLIENT_SECRET:
      FLEETCARE_OAUTH_REFRESH_TOKEN:
    volumes: ["${FLEETCARE_WORKSPACE:?set it to a workspace that user 1000 may write to}:/workspace"]
    stop_grace_period: 60s
    depends_on:
      prefect: { condition: service_healthy }

volumes:
  postgres:
