package diameter_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/sim/memnet"
)

const secureURL = "tls://mme.lab:5658"

// certify makes a self-signed certificate, and adds it to roots.
func certify(t *testing.T, roots *x509.CertPool, commonName string, names ...string) []tls.Certificate {
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: commonName}, NotAfter: time.Now().Add(time.Hour)}
	for _, name := range names {
		if ip := net.ParseIP(name); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, name)
		}
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	leaf, err := x509.ParseCertificate(der)
	must(t, err)
	roots.AddCert(leaf)
	return []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}}
}

func TestClientCertificateMustNameTheOriginHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		roots := x509.NewCertPool()
		cases := []struct {
			certificate []tls.Certificate
			result      uint32 // 0: the handshake fails
		}{
			{certify(t, roots, "a", "other.lab", "GMLC.lab"), 2001},
			{certify(t, roots, "gmlc.lab"), 2001},
			{certify(t, roots, "gmlc.lab", "relay.lab"), 3010},
			{certify(t, roots, "b", "*.lab"), 3010},
			{certify(t, x509.NewCertPool(), "a", "gmlc.lab"), 0},
			{nil, 0},
		}
		r := newRig(t, new(memnet.Network), func(c *diameter.Config) {
			c.Listen = []string{secureURL}
			c.Transport.TLS = &tls.Config{Certificates: certify(t, roots, "m", "mme.lab"), RootCAs: roots}
		})
		for _, c := range cases {
			conn, err := r.network.Dial(t.Context(), secureURL)
			must(t, err)
			p := newRemote(t, tls.Client(conn, &tls.Config{ServerName: "mme.lab", RootCAs: roots, Certificates: c.certificate}))
			if c.result == 0 {
				p.wantClosed()
			} else {
				p.ask(cer("gmlc.lab", slgApp)).wantResult(t, c.result)
			}
			if c.result == 2001 {
				p.conn.Close()
				r.events.want(t, "GMLC.lab true", "GMLC.lab false")
			} else {
				r.events.want(t)
				r.refusals.want(t, "certificate")
			}
		}
	})
}

func TestServerCertificateMustNameTheOriginHost(t *testing.T) {
	for host, up := range map[string]bool{"mme.lab": true, "other.lab": false} {
		synctest.Test(t, func(t *testing.T) {
			roots, network := x509.NewCertPool(), new(memnet.Network)
			server, client := certify(t, roots, "m", "mme.lab"), certify(t, roots, "g", "gmlc.lab")
			newRig(t, network, func(c *diameter.Config) {
				c.Host, c.Listen, c.Transport.TLS = host, []string{secureURL}, &tls.Config{Certificates: server, ClientCAs: roots}
			})
			gmlc := newRig(t, network, func(c *diameter.Config) {
				c.Host, c.Listen, c.Transport.TLS = "gmlc.lab", nil, &tls.Config{Certificates: client, RootCAs: roots}
				c.Peers = []diameter.Peer{{Host: host, URLs: []string{secureURL}}}
			})
			synctest.Wait()
			if gmlc.Up(host) != up {
				t.Fatalf("status %+v", gmlc.Status())
			}
		})
	}
}

func TestPeerDialledByAddressIsCheckedAgainstItsHost(t *testing.T) {
	const url = "tls://127.0.0.1:5868"
	for _, c := range []struct {
		commonName, name string
		trusted, up      bool
	}{
		{"m", "mme.lab", true, true},
		{"mme.lab", "127.0.0.1", true, true},
		{"m", "mme.lab", false, false},
		{"mme.lab", "127.0.0.1", false, false},
		{"m", "other.lab", true, false},
		{"m", "*.lab", true, false},
		{"other.lab", "127.0.0.1", true, false},
	} {
		synctest.Test(t, func(t *testing.T) {
			roots, signer, network := x509.NewCertPool(), x509.NewCertPool(), new(memnet.Network)
			if c.trusted {
				signer = roots
			}
			server, client := certify(t, signer, c.commonName, c.name), certify(t, roots, "g", "gmlc.lab")
			newRig(t, network, func(c *diameter.Config) {
				c.Listen, c.Transport.TLS = []string{url}, &tls.Config{Certificates: server, ClientCAs: roots}
			})
			gmlc := newRig(t, network, func(c *diameter.Config) {
				c.Host, c.Listen, c.Transport.TLS = "gmlc.lab", nil, &tls.Config{Certificates: client, RootCAs: roots}
				c.Peers = []diameter.Peer{{Host: "mme.lab", URLs: []string{url}}}
			})
			synctest.Wait()
			if gmlc.Up("mme.lab") != c.up {
				t.Errorf("%+v: status %+v", c, gmlc.Status())
			}
		})
	}
}

func TestOnlyTheDefaultTLSPortIsWarnedOf(t *testing.T) {
	withRig(t, func(c *diameter.Config) {
		c.Listen = []string{"tls://a", "tls://b:5658", "tcp://c"}
		c.Peers[0].URLs = []string{"tls://d", "tls://e:5658", "tcp://f"}
	}, func(t *testing.T, r *rig) {
		var warnings []string
		for _, line := range r.log.take() {
			if strings.Contains(line, "5868") {
				warnings = append(warnings, line)
			}
		}
		if len(warnings) != 2 || !strings.Contains(warnings[0], "tls://d:5658") || !strings.Contains(warnings[1], "tls://a:5658") {
			t.Errorf("warnings %q", warnings)
		}
	})
}
