# Prometheus alert rules for mmelcs. Name this file under rule_files in prometheus.yml.
# docs/operate.md gives the cure for each alert.
#
# A counter appears with its first event, which increase() cannot see. So each rule that
# must fire for a single event also looks for a series that was not there before.
groups:
  - name: mmelcs
    rules:
      - alert: MmelcsEmergencyReportLost
        expr: |
          increase(mmelcs_reports_total{event=~"emergency-.*",outcome="failed"}[15m]) > 0
          or (mmelcs_reports_total{event=~"emergency-.*",outcome="failed"} > 0
            unless mmelcs_reports_total{event=~"emergency-.*",outcome="failed"} offset 15m)
        labels: {severity: critical}
        annotations:
          summary: "An {{ $labels.event }} report to {{ $labels.peer }} was given up."

      - alert: MmelcsEmergencyReportsWaiting
        expr: mmelcs_outbox_reports{class="emergency"} > 0 and ignoring (class) mmelcs_outbox_oldest_age_seconds > 10
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.peer }} is not acknowledging, and {{ $value }} emergency reports wait for it."

      - alert: MmelcsStoreFailing
        expr: mmelcs_store_failing == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The store cannot be written, so a crash would lose the reports that wait.

      # Leave out a peer that connects only now and then, with peer!="its.host".
      - alert: MmelcsLinkDown
        expr: mmelcs_link_up == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.interface }} link to {{ $labels.peer }} is down."

      - alert: MmelcsPositioningsFailing
        expr: |
          sum without (outcome) (rate(mmelcs_positioning_duration_seconds_count{outcome!~"answered|aborted"}[10m]))
          / sum without (outcome) (rate(mmelcs_positioning_duration_seconds_count[10m])) > 0.2
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the positionings at {{ $labels.peer }} give no position."

      - alert: MmelcsHostCallsFailing
        expr: |
          increase(mmelcs_incidents_total{incident=~"host-call-overdue|host-panic"}[15m]) > 0
          or (mmelcs_incidents_total{incident=~"host-call-overdue|host-panic"} > 0
            unless mmelcs_incidents_total{incident=~"host-call-overdue|host-panic"} offset 15m)
        labels: {severity: warning}
        annotations:
          summary: "The MME's own code was late or panicked ({{ $labels.incident }})."

      - alert: MmelcsUnknownCell
        expr: |
          increase(mmelcs_incidents_total{incident="unknown-cell"}[1h]) > 0
          or (mmelcs_incidents_total{incident="unknown-cell"} > 0
            unless mmelcs_incidents_total{incident="unknown-cell"} offset 1h)
        labels: {severity: warning}
        annotations:
          summary: A UE was in a cell that the table lacks. The log names the cell.

      - alert: MmelcsStrangerRefused
        expr: |
          increase(mmelcs_incidents_total{incident=~"diameter-unknown-peer|diameter-certificate|unauthorized-origin"}[15m]) > 0
          or (mmelcs_incidents_total{incident=~"diameter-unknown-peer|diameter-certificate|unauthorized-origin"} > 0
            unless mmelcs_incidents_total{incident=~"diameter-unknown-peer|diameter-certificate|unauthorized-origin"} offset 15m)
        labels: {severity: warning}
        annotations:
          summary: "A peer was refused ({{ $labels.incident }})."

      # With several nodes, alert on the "up" series of your scrape job as well.
      - alert: MmelcsMetricsMissing
        expr: absent(mmelcs_emergency_calls)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No node's metrics arrive, so no other alert can fire.
