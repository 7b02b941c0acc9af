package transport_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
)

func TestParseURL(t *testing.T) {
	for _, c := range []struct {
		protocol   transport.Protocol
		text, want string
	}{
		{transport.Diameter, "tcp://gmlc.example", "tcp://gmlc.example:3868"},
		{transport.Diameter, "TLS://[::1]", "tls://[::1]:5658"},
		{transport.Diameter, "tcp://:0", "tcp://:0"},
		{transport.LCSAP, "sctp://a,b", "sctp://a,b:9082"},
		{transport.LCSAP, "sctp://[::1],192.0.2.1:7?local=::1,192.0.2.2", "sctp://[::1],192.0.2.1:7?local=[::1],192.0.2.2"},
	} {
		if u, err := transport.ParseURL(c.text, c.protocol); err != nil || u.String() != c.want {
			t.Errorf("%s gave %s, %v; want %s", c.text, u, err, c.want)
		}
	}
}

func TestParseURLNamesTheFault(t *testing.T) {
	for text, want := range map[string]string{
		"host:1":                 "must start with",
		"udp://host":             "must start with",
		"tcp://":                 "neither host nor port",
		"tcp://a,b":              "only sctp://",
		"tcp://a:65536":          "port",
		"tcp://a:":               "port",
		"tcp://::1":              "brackets",
		"tcp://[a]":              "not an IPv6 address",
		"tcp://user@a":           "neither a name",
		"sctp://a/b":             "commas",
		"sctp://a,,b":            "empty host",
		"sctp://a:1,b:1":         "one port",
		"sctp://a?streams=2":     "unknown option",
		"sctp://a?local=example": "local address",
	} {
		if _, err := transport.ParseURL(text, transport.LCSAP); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
}

func FuzzParseURL(f *testing.F) {
	f.Add("sctp://[fe80::1%lo],b:7?local=::1,192.0.2.2")
	f.Add("tls://a")
	f.Fuzz(func(t *testing.T, text string) {
		allocation.Within(t, 4<<10+256*len(text), func() { _, _ = transport.ParseURL(text, transport.Diameter) })
		u, err := transport.ParseURL(text, transport.Diameter)
		if err != nil {
			return
		}
		u.PortImplied = false // String always gives the port
		if again, err := transport.ParseURL(u.String(), transport.LCSAP); err != nil || !reflect.DeepEqual(u, again) {
			t.Errorf("%q became %q, which gives %v, %v", text, u, again, err)
		}
	})
}
