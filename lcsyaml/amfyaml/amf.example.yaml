# An AMF's location services. Only id and one GMLC are required.
# emergency, privacy, timers, limits, tls and http have the keys of mmelcs.example.yaml.

id: a0000000-0000-4000-8000-000000000001   # the AMF's NF instance id

gmlcs:
  - name: psap                             # what the host's Authorize calls it
    urls: [http://gmlc.lab.example/notify] # its callbacks for EventNotify
    discover: true                         # add the callbacks that the NRF lists
    instances: [c0000000-0000-4000-8000-000000000001]
    client_types: [emergency, value-added]
    shapes: [point, circle]
  - name: campus                           # for calls from these places
    urls: [http://campus.lab.example/notify]
    cells: [001-01/0x00019B001/nr]
    tracking_areas: [001-01/7]

lmfs:
  - id: b0000000-0000-4000-8000-000000000001
    url: http://lmf.lab.example
    n1_notify_url: http://lmf.lab.example/n1
    n2_notify_url: http://lmf.lab.example/n2
    tracking_areas: [001-01/8]
    client_types: [emergency]
    slices: [{sst: 1, sd: 00A1B2}]
    accuracy_metres: 0.5
    response_times: [delay-tolerant]
    shapes: [ellipse]
    priority: 1
    capacity: 100
    load: 20

nrf:
  urls: [http://nrf.lab.example]
  oauth: true
  lmf_port: 8000                           # for a profile that has no port

# cells: cells.csv                         # turns the built-in server on

emergency:
  report_within: 3s
privacy:
  no_last_known: true
timers:
  paging: 12s
limits:
  requests: 5000
http:
  listen: 127.0.0.1:8080
record_lawful_intercept: false
state_dir: /var/lib/mmelcs
log_level: warn
