# Every setting of mmelcs. Identities, addresses, areas and report_within are examples.
# All other values are the defaults, so a real file keeps only the lines that it changes.
# docs/operate.md is the way in, and docs/reference/configuration.md has the rules of this file.

# The MME's Diameter identity. Required with gmlcs.
origin_host: mme.lab.example
origin_realm: lab.example

# A URL is sctp://host[,host...]:port, tcp://host:port or, for Diameter,
# tls://host:port. An IPv6 host goes in brackets. To dial from a given address,
# add ?local=ip[,ip...]. Without a port, Diameter takes 3868, or 5658 over tls://,
# and an E-SMLC takes 9082.

# Where GMLCs and relays may connect. Default: nowhere.
listen:
  - sctp://127.0.0.1:3868

# Who may ask for locations, and gets the reports. With no GMLC, leave out all of Diameter.
gmlcs:
  - host: gmlc.lab.example
    realm: lab.example # Default: origin_realm.
    urls: # Dialled in turn. Default: none; it connects to listen, or through relays.
      - sctp://127.0.0.2:3868
    via: # The relays that lead to it, and may speak for it. Default: none.
      - dra.lab.example
    # Any of: emergency, value-added, operator, lawful-intercept. Emergency and
    # lawful-intercept requests skip consent. Default: emergency alone. The file also
    # takes operator-broadcast, operator-oam, operator-statistics and
    # operator-ue-service, but no request on SLg can have those types.
    client_types: [emergency]
    shapes: [] # Those that it can read, such as [point, circle]. Reports are fitted to them. Default: any.
    dialect: standard # Or vectorcore.
  - host: gmlc-north.lab.example
    # It gets the emergency calls from these cells and tracking areas. Other calls
    # go to the first GMLC that lists none. Default: none.
    cells:
      - 001-01/0x0019B01
      - {mcc: 001, mnc: 01, id: 0x0019B02, nr: false}
    tracking_areas:
      - 001-01/7
      - {mcc: 001, mnc: 01, tac: 8}

# The Diameter agents through which GMLCs are reached. Default: none.
relays:
  - host: dra.lab.example
    realm: lab.example # Default: origin_realm.
    urls: # Dialled in turn. Default: none; it connects to listen.
      - sctp://127.0.0.3:3868

# The location servers. With none up and no cells, an emergency call is reported with
# its cell alone. Default: none.
esmlcs:
  - id: 1 # Its identity in LCS-AP and its Routing ID in S1AP, 0 to 255.
    urls: # Tried in turn.
      - sctp://127.0.0.4,127.0.0.5:9082
    weight: 1 # Its share of the work among equals, up to 65535.
    associations: 1 # How many are kept up at once, each to another of the URLs.
    # What it serves; an empty list serves all. An emergency takes any E-SMLC if no
    # suitable one is up.
    tracking_areas: []
    client_types: []

# A table of cell sites, such as cells.csv, for the built-in location server. That is
# the only server, or the fallback after esmlcs. Default: none.
cells: ""

emergency:
  qos: # What is asked of the first fix.
    horizontal_metres: 50 # Or none. Rounded down to a step of TS 23.032.
    vertical_metres: none # Up to 990. Needs vertical_requested.
    vertical_requested: true # Ask for the altitude.
    response_time: delay-tolerant # Or low-delay.
    class: unspecified # Acts as best-effort. With assured, a fix that misses the accuracy is discarded.
  report_within: 2s # Then the call is reported with what is at hand, and positioning goes on. Default: 2s with cells, otherwise none.
  report_late_fix: false # Send a fix that missed report_within in a second origination report.
  on_bearer: false # A call starts and ends with its dedicated bearer, not its attach or PDN connection.
  callback_number: false # A caller with no MSISDN gets 911 and 7 digits of the IMEI.
  target_reports_handover: false # The target node reports a handover, not the source. Set it alike on all nodes.

privacy:
  refuse_without_indicator: false # Refuse a commercial request that has no non-session privacy indicator.
  no_last_known: false # Keep no fix as a last known location.
  event_reports_need_subscription: false # Position a UE for its event report only if it may send its position to others.

# docs/reference/limits.md says what happens at each timer and limit.
timers:
  paging: 20s # Bringing a UE to connected.
  notification: 20s # A UE's answer to an operation, T(LCSN).
  low_delay: 10s # One low-delay positioning, T3x01.
  delay_tolerant: 45s # One delay-tolerant positioning, T3x01.
  queue: 90s # The wait behind the UE's other requests. Left out, twice the longest of the three above.
  narrowband: 60s # Added to the waits for a UE on NB-IoT or in extended coverage.
  handover: 10s # The wait for a handover to end.
  abort: 2s # The wait for an estimate after an emergency handover.
  cell_refresh: 1s # The wait for the eNB's Location Report.
  deferred: 14d # A deferred request's wait for its UE.
  receipt: 15s # A UE's wait for the GMLC to acknowledge its report.
  session: 30s # A dialogue that the UE leaves open and unused.

limits:
  requests: 50000 # Commercial requests under way.
  emergency_requests: 50000 # Emergency requests, and again lawful-intercept requests.
  requests_per_ue: 32 # One UE's requests.
  deferred: 100000 # Deferred requests and cancellations that wait for their UEs.
  deferred_per_ue: 16 # Each of those kinds for one UE.
  originating_per_minute: 120 # One UE's own requests and event reports.
  originating_ues: 100000 # UEs that are held for such messages.
  relayed_per_ue: 256 # Relayed messages that wait for one UE.
  last_known: 50000 # Stored last known locations.
  reports: 100000 # Reports in the outbox.
  report_lifetime: 10m # Retries of a report. An emergency report never expires.
  report_attempt: 5s # One attempt to deliver a report.
  reports_in_flight: 64 # Reports that await one GMLC's answer.
  server_silence: 8s # Silence about an emergency, after which another E-SMLC is asked.
  reclaim: 5s # After a restart, the host's word that a stored call is still up.
  host_call: 2s # Each call to the host.
  message_octets: 256KiB # One message, either way.

links:
  watchdog: 30s # Silence before a Diameter peer is probed.
  capabilities: 5s # A Diameter dial, and the first CER or CEA.
  stall: 10s # How long a peer may read nothing.
  dead_after: 8s # About how long a peer's host may acknowledge nothing.
  connections: 64 # Connections that have sent no CER yet.
  queue_octets: 4MiB # What waits to be written to one peer.
  reset: 3s # The wait for a Reset Acknowledge, T3x02.
  reset_attempts: 3 # How often a Reset is sent in all.

refresh_cell: false # Ask the eNB for a connected UE's cell before positioning it. The host must support it.
record_lawful_intercept: false # Include lawful intercept in the records of finished procedures.

# PEM files for tls:// URLs. A peer's certificate must name its Origin-Host.
tls:
  certificate: # This node's chain, such as tls/mme.crt. Default: none.
  key: # Its private key, with no passphrase. Default: none.
  ca: # Who signs the peers' certificates. Default: the system's roots.

# The CAMARA location APIs, which docs/reference/http.md describes.
http:
  listen: # An IP address and a port, such as 127.0.0.1:9091. Default: nowhere.
  certificate: # A PEM chain, which turns TLS on. Default: none.
  key: # Its private key, with no passphrase. Default: none.
  allow_plain: false # Allow HTTP without TLS beyond loopback, as behind a proxy.
  connections: # Open connections. Default: 256.
  concurrent: # Requests in progress, of all but emergency clients. Default: 128.
  wait: # Consent and positioning, for one request. Default: 2m.
  min_radius_metres: # The smallest area that may be verified. Default: 1.
  coverage: # Circles, one of which a verified area must touch. Default: everywhere.
  # - {latitude: 51.48, longitude: 0, radius_metres: 200000}
  clients: # Default: nobody.
  # - name: Taxi # What the user is shown. Required.
  #   token_file: tokens/taxi # Or token_env: TAXI_TOKEN. At least 16 characters.
  #   scopes: [location-retrieval:read, location-verification:verify] # Required.
  #   type: value-added # Emergency and lawful intercept skip consent.
  #   privacy: verify-refuse-on-silence # Or allowed, notify, verify-allow-on-silence, not-allowed.
  #   device: # The one phone number that the token stands for. Default: each request names its own.
  #   device_imsi: # The same by IMSI.
  #   number_prefixes: # How the numbers that it names must begin. Default: any number.
  #   expires: # Such as 2030-01-31T00:00:00Z. Default: never.
  #   per_minute: 600
  #   concurrent: 32

# A directory that keeps reports and emergency calls across a restart, such as
# /var/lib/mmelcs. Default: none; they live in memory.
state_dir:

log_level: info # Or trace, debug, warn, error, off.
