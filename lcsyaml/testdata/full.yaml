# Sets every field, each to a value of its own.
origin_host: mme.example
origin_realm: example
listen: [tcp://127.0.0.1:3868]
gmlcs:
  - host: gmlc.example
    realm: g.example
    urls: [tcp://127.0.0.2:3868]
    via: [DRA.example]
    client_types: [value-added]
    cells: [{mcc: 001, mnc: 01, id: 0x123456789, nr: true}]
    tracking_areas: [{mcc: 002, mnc: 001, tac: 010}]
    shapes: [point, circle]
    dialect: VectorCore
relays:
  - {host: dra.example, realm: r.example, urls: tcp://127.0.0.3:3868}
esmlcs:
  - {id: 255, urls: tcp://127.0.0.4:9082, weight: 7, associations: 2, tracking_areas: 001-01/9, client_types: emergency}
emergency:
  qos: {horizontal_metres: 20, vertical_metres: 3, vertical_requested: true, response_time: low-delay, class: assured}
  on_bearer: true
  report_within: 2s
  report_late_fix: true
  callback_number: true
  target_reports_handover: true
privacy: {refuse_without_indicator: true, no_last_known: true, event_reports_need_subscription: true}
timers:
  {paging: 1s, notification: 2s, low_delay: 3s, delay_tolerant: 4s, queue: 5s, handover: 6s, abort: 7s,
   cell_refresh: 8s, deferred: 9s, receipt: 10s, session: 11s, narrowband: 12s}
limits:
  {requests: 1, emergency_requests: 2, requests_per_ue: 3, deferred: 4, deferred_per_ue: 5,
   originating_per_minute: 6, originating_ues: 7, relayed_per_ue: 8, last_known: 9, reports: 10,
   report_lifetime: 11s, report_attempt: 12s, reclaim: 13s, host_call: 14s, message_octets: 15,
   reports_in_flight: 16, server_silence: 17s}
links: {watchdog: 1s, capabilities: 2s, stall: 3s, connections: 4, queue_octets: 5, reset: 6s, reset_attempts: 7, dead_after: 8s}
refresh_cell: true
record_lawful_intercept: true
state_dir: /var/lib/mmelcs
log_level: warn
