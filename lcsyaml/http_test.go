package lcsyaml_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/location"
)

func TestEveryHTTPKey(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "taxi", "\uFEFFthe-token-of-the-taxi\r\n")
	t.Setenv("BANK_TOKEN", "the-token-of-the-bank")
	settings, err := lcsyaml.Load(write(t, dir, "mme.yaml", `
http:
  listen: :9091
  allow_plain: true
  connections: 10
  concurrent: 5
  wait: 30s
  min_radius_metres: 1000
  coverage: {latitude: -33.5, longitude: 0, radius_metres: 2e5}
  clients:
    - {name: Taxi, token_file: taxi, scopes: "location-retrieval:read", device: +12025550101}
    - name: Bank
      token_env: BANK_TOKEN
      scopes: [location-retrieval:read, location-verification:verify]
      type: operator
      device_imsi: 001010000000001
      privacy: notify
      number_prefixes: [+44, 1202]
      expires: 2030-01-31T00:00:00Z
      per_minute: 6
      concurrent: 2
`))
	check(t, err)
	equal(t, "http", settings.HTTP, camara.ServerConfig{
		Listen: ":9091", AllowPlain: true, Connections: 10,
		Config: camara.Config{
			Concurrent: 5, Wait: 30 * time.Second, MinRadius: 1000,
			Coverage: []camara.Circle{{Centre: location.Coordinates{Latitude: -33.5}, Radius: 200_000}},
		},
		Tokens: []camara.Token{
			{Secret: "the-token-of-the-taxi", Client: camara.Client{
				Name: "Taxi", Scopes: []camara.Scope{camara.ScopeRetrieve}, Device: location.Identity{MSISDN: "12025550101"},
			}},
			{Secret: "the-token-of-the-bank", Expires: time.Date(2030, 1, 31, 0, 0, 0, 0, time.UTC), Client: camara.Client{
				Name: "Bank", Scopes: []camara.Scope{camara.ScopeRetrieve, camara.ScopeVerify}, Type: location.ClientOperator,
				Privacy: location.PrivacyNotify, NumberPrefixes: []location.MSISDN{"44", "1202"}, PerMinute: 6, Concurrent: 2,
				Device: location.Identity{IMSI: "001010000000001"},
			}},
		},
	})
}

func TestHTTPMistakes(t *testing.T) {
	const secret, client = "a-secret-of-some-length", "name: A, scopes: location-retrieval:read"
	t.Setenv("GOOD", secret)
	t.Setenv("SHORT", "secret")
	t.Setenv("TWO", secret+"\n"+secret)
	for text, want := range map[string]string{
		"listen: 0.0.0.0:9091":                                      "not on loopback",
		"listen: 9091":                                              "not an IP address and a port",
		"coverage: {latitude: 1, radius_metres: 5}":                 "needs all of",
		"min_radius_metres: NaN":                                    "not a number",
		"clients: {token_env: GOOD}":                                "needs a name",
		"clients: {name: A, token_env: GOOD}":                       "needs scopes",
		"clients: {name: A, token_env: GOOD, scopes: all}":          `the scope "all"`,
		"clients: {" + client + "}":                                 "exactly one of",
		"clients: {" + client + ", token_env: SHORT}":               "at least 16",
		"clients: {" + client + ", token_env: " + secret + "}":      "holds 0 characters",
		"clients: {" + client + ", token_env: TWO}":                 "one word",
		"clients: {" + client + ", token_file: absent}":             "absent",
		"clients: {" + client + ", token_env: GOOD, device: ''}":    "international form",
		"clients: {" + client + ", token_env: GOOD, expires: 2030}": "not a time",
		"clients: [&a {" + client + ", token_env: GOOD}, *a]":       "the same token",
	} {
		refused(t, "http:\n  "+text, want)
		if _, err := lcsyaml.Parse([]byte("http:\n  " + text)); strings.Contains(fmt.Sprint(err), secret) {
			t.Errorf("the error holds the token: %v", err)
		}
	}
}
