# The monthly run on a work pool whose workers have fleetcare installed. See docs/operations.md.
name: fleetcare

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $FLEETCARE_WORKSPACE }}"

deployments:
  - name: monthly
    entrypoint: flows.serving.prefect_flow.monthly_run
    parameters:
      workspace: "{{ $FLEETCARE_WORKSPACE }}"
    schedules:
      - cron: 0 6 1 * *
        timezone: Europe/Istanbul
        parameters:
          trigger: schedule
    concurrency_limit: 1
    work_pool:
      name: fleetcare

  - name: waiting-mail
    entrypoint: flows.serving.prefect_flow.waiting_mail
    parameters:
      workspace: "{{ $FLEETCARE_WORKSPACE }}"
    schedules:
      - cron: 30 * * * *
    concurrency_limit: 1
    work_pool:
      name: fleetcare
