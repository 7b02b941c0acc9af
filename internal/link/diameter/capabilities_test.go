package diameter_test

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
)

func wantCapabilities(t *testing.T, m message) {
	t.Helper()
	m.want(t, originHost, []byte("mme.lab"))
	m.want(t, originRealm, []byte("lab"))
	m.want(t, supportedVendor, be32(10415))
	m.want(t, vendorApp, slgApp[8:])
	m.want(t, vendorID, be32(0))
	m.want(t, productName, []byte("mmelcs"))
	m.want(t, originState, be32(uint32(time.Now().Unix())))
	if address := m.value(hostIP); len(address) != 6 || address[1] != 1 {
		t.Fatalf("Host-IP-Address is %x", address)
	}
}

func TestCER(t *testing.T) {
	base := func(avps ...[]byte) message { return msg(flagR, cmdCapabilities, 0, 1, 2, avps...) }
	for _, c := range []struct {
		name    string
		request message
		result  uint32
		refusal string
	}{
		{"vendor-specific", cer("gmlc.lab", slgApp), 2001, ""},
		{"plain", cer("gMLc.LAB", num(authApp, 4), num(authApp, slg)), 2001, ""},
		{"relay", cer("gmlc.lab", num(authApp, 0xffffffff)), 2001, ""},
		{"in-band TLS or none", cer("gmlc.lab", slgApp, num(inbandSecurity, 0), num(inbandSecurity, 1)), 2001, ""},
		{"in-band TLS alone", cer("gmlc.lab", slgApp, num(inbandSecurity, 1)), 5017, "no_common_security"},
		{"other application", cer("gmlc.lab", num(authApp, 4), num(acctApp, slg)), 5010, "no_common_application"},
		{"stranger", cer("who.lab", slgApp), 3010, "unknown_peer"},
		{"wrong realm", base(str(originHost, "gmlc.lab"), str(originRealm, "other"), product, slgApp), 3010, "unknown_peer"},
		{"control codes", cer("gmlc.lab\x1b[2J", slgApp), 5004, "malformed"},
		{"two hosts", cer("gmlc.lab", slgApp, str(originHost, "relay.lab")), 5009, "malformed"},
		{"no address", base(origin("gmlc.lab"), slgApp), 5005, "malformed"},
		{"broken group", cer("gmlc.lab", attr(vendorApp, be32(authApp), be32(99))), 5014, "malformed"},
		{"version 2", append(message{2}, cer("gmlc.lab", slgApp)[1:]...), 5011, "malformed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			withRig(t, nil, func(t *testing.T, r *rig) {
				p := r.dial()
				answer := p.ask(c.request)
				answer.wantResult(t, c.result)
				wantCapabilities(t, answer)
				if c.result == 2001 {
					r.events.want(t, "GMLC.lab true")
					p.wantAlive()
					return
				}
				p.wantClosed()
				r.events.want(t)
				r.refusals.want(t, c.refusal)
				if log := strings.Join(r.log.take(), ""); !strings.Contains(log, `"reason":"`+c.refusal) {
					t.Fatalf("the log does not name the reason: %s", log)
				}
			})
		})
	}
}

func TestNothingIsServedBeforeTheCER(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		for _, first := range []message{plr(0, 1, 1, "gmlc.lab"), dwr("gmlc.lab"), cer("gmlc.lab").reply("gmlc.lab", 2001)} {
			p := r.dial()
			p.send(first)
			p.wantClosed()
			r.refusals.want(t, "message_before_capabilities")
		}
		r.wantRequests(0)
	})
}

func TestSecondCERCannotChangeThePeer(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		p := r.connect("gmlc.lab")
		p.ask(cer("gmlc.lab", slgApp)).wantResult(t, 2001)
		p.ask(cer("relay.lab", slgApp)).wantResult(t, 3010)
		r.events.want(t, "GMLC.lab true")
	})
}

func TestCEA(t *testing.T) {
	withDialler(t, "gmlc.lab", func(t *testing.T, r *rig, accept func() *remote) {
		for i, c := range []struct {
			answer func(message) message
			cause  string
		}{
			{func(m message) message { return m.reply("other.lab", 2001, slgApp) }, "another host"},
			{func(m message) message { return m.reply("gmlc.lab", 3010) }, "3010"},
			{func(m message) message { return m.reply("gmlc.lab", 2001, num(authApp, 4)) }, "neither SLg nor relay"},
			{func(message) message { return plr(0, 1, 1, "gmlc.lab") }, "first message"},
			{func(m message) message {
				return msg(0, cmdCapabilities, 0, m.hop(), m.end(), num(resultCode, 2001), str(originHost, "gmlc.lab"), str(originRealm, "x"), slgApp)
			}, "Origin-Realm"},
			{func(message) message { return nil }, "CapabilitiesTimeout"},
		} {
			p := accept()
			request := p.expect(cmdCapabilities)
			if i == 0 {
				wantCapabilities(t, request)
			}
			p.send(c.answer(request))
			p.wantClosed()
			r.events.want(t)
			if got := r.Status()[0].LastError; !strings.Contains(got, c.cause) {
				t.Fatalf("LastError is %q, want %q", got, c.cause)
			}
		}
		p := accept()
		p.send(p.expect(cmdCapabilities).reply("GMLC.LAB", 2001, slgApp))
		r.events.want(t, "gmlc.lab true")
		r.wantRequests(0)
	})
}

func TestUnnamedPeerTakesTheIdentityThatAnswers(t *testing.T) {
	withDialler(t, "", func(t *testing.T, r *rig, accept func() *remote) {
		for _, host := range []string{"one.lab", "two.lab"} {
			p := accept()
			p.send(p.expect(cmdCapabilities).reply(host, 2001, slgApp))
			r.events.want(t, host+" true")
			if s := r.Status(); len(s) != 1 || s[0].Host != host || s[0].Realm != "lab" || !r.Up(host) {
				t.Fatalf("status %+v", s)
			}
			p.conn.Close()
			r.events.want(t, host+" false")
		}
	})
}

func TestGuestsAreBoundedAndLeaveRoom(t *testing.T) {
	withRig(t, func(c *diameter.Config) { c.AcceptAnyPeer, c.MaxConnections = true, 1 }, func(t *testing.T, r *rig) {
		first := r.connect("one.lab")
		r.dial().ask(cer("two.lab", slgApp)).wantResult(t, 3004)
		r.refusals.want(t, "connection_limit")
		r.connect("gmlc.lab")
		first.conn.Close()
		synctest.Wait()
		r.connect("two.lab")
	})
}

func TestSilentStrangersCannotLockOutAPeer(t *testing.T) {
	withRig(t, func(c *diameter.Config) { c.MaxConnections = 3 }, func(t *testing.T, r *rig) {
		began, open := time.Now(), r.connect("relay.lab")
		strangers := []*remote{r.dial(), r.dial(), r.dial()}
		p := r.connect("gmlc.lab")
		strangers[0].wantClosed()
		r.refusals.want(t, "connection_limit")
		strangers[2].wantClosed()
		if waited := time.Since(began); waited != 5*time.Second {
			t.Fatalf("a stranger stayed %v", waited)
		}
		r.refusals.want(t, slices.Repeat([]string{"capabilities_timeout"}, 2)...)
		p.wantAlive()
		open.wantAlive()
	})
}

func TestBadConfig(t *testing.T) {
	for want, edit := range map[string]func(*diameter.Config){
		`host "a b"`:     func(c *diameter.Config) { c.Host = "a b" },
		`realm ""`:       func(c *diameter.Config) { c.Realm = "" },
		"Handler":        func(c *diameter.Config) { c.Handler = nil },
		"Watchdog":       func(c *diameter.Config) { c.Watchdog = -1 },
		"has no host":    func(c *diameter.Config) { c.Peers = []diameter.Peer{{URLs: []string{"tcp://127.0.0.1:1"}}} },
		"listed twice":   func(c *diameter.Config) { c.Peers = []diameter.Peer{{Host: "a"}, {Host: "A"}} },
		"itself":         func(c *diameter.Config) { c.Peers = []diameter.Peer{{Host: "MME.lab"}} },
		`peer "a"`:       func(c *diameter.Config) { c.Peers = []diameter.Peer{{Host: "a", URLs: []string{"udp://127.0.0.1"}}} },
		`listen on "no"`: func(c *diameter.Config) { c.Listen = []string{"tcp://127.0.0.1:0", "no"} },
	} {
		config := diameter.Config{Host: "mme.lab", Realm: "lab", Handler: func(*diameter.Request) {}}
		edit(&config)
		if _, err := diameter.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %s", err, want)
		}
	}
}
