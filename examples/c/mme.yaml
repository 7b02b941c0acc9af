origin_host: mme.lab.example
origin_realm: lab.example
gmlcs:
  - host: gmlc.lab.example
    urls: ["tcp://127.0.0.1:3868"]
    client_types: [emergency, value-added]
esmlcs:
  - id: 1
    urls: ["tcp://127.0.0.1:9082"]
emergency:
  report_within: 2s # The GMLC hears of a call by then, however long its fix takes.
