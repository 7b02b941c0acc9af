package lcs_test

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// The messages in this file are built octet by octet, from RFC 6733 and TS 29.172.

const (
	wireURL, wireTLSURL            = "tcp://mme:3868", "tls://mme.lab.example:5658"
	wirePSAP, wireFleet, wireRelay = "psap.lab.example", "fleet.lab.example", "relay.lab.example"
	wireSLg, wire3GPP              = 16777255, 10415
	wireCER, wireDPR, wirePLR      = 257, 282, 8388620
)

// wirePeers adds a GMLC that lists no client types, and a commercial one behind a relay.
func wirePeers(c *lcs.Config) {
	c.Listen, c.Relays = []string{wireURL}, []lcs.Relay{{Host: wireRelay}}
	c.GMLCs = append(c.GMLCs, lcs.GMLC{Host: wirePSAP},
		lcs.GMLC{Host: wireFleet, Via: []string{wireRelay}, ClientTypes: []location.ClientType{location.ClientValueAdded}})
}

func wireNumber(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }

// wireAVP has the M bit.
func wireAVP(code, vendor uint32, data []byte) []byte {
	flags := uint32(0x40)
	if vendor != 0 {
		flags, data = 0xc0, append(wireNumber(vendor), data...)
	}
	return slices.Concat(wireNumber(code), wireNumber(flags<<24|uint32(8+len(data))), data, make([]byte, -len(data)&3))
}

func wireOrigin(host string) []byte {
	return append(wireAVP(264, 0, []byte(host)), wireAVP(296, 0, []byte("LAB.example"))...)
}

func wireMessage(flags, command, application, id uint32, avps ...[]byte) []byte {
	body := slices.Concat(avps...)
	return slices.Concat(wireNumber(1<<24|uint32(20+len(body))), wireNumber(flags<<24|command),
		wireNumber(application), wireNumber(id), wireNumber(id), body)
}

func wireCapabilities(host string, state uint32) []byte {
	return slices.Concat(wireOrigin(host), wireAVP(257, 0, []byte{0, 1, 192, 0, 2, 1}), wireAVP(266, 0, wireNumber(0)),
		wireAVP(269, 0, []byte("test")), wireAVP(278, 0, wireNumber(state)), wireAVP(258, 0, wireNumber(wireSLg)))
}

// wireClient is LCS-Client-Type: 0 emergency, 1 value added, 2 operator, 3 lawful intercept.
func wireClient(kind uint32) []byte { return wireAVP(1241, wire3GPP, wireNumber(kind)) }

// wireRequest is a request for subscriber 1 that lacks only its client type.
func wireRequest(id uint32, origin string, more ...[]byte) []byte {
	return wireMessage(0xc0, wirePLR, wireSLg, id, wireAVP(263, 0, []byte(origin+";1;1")), wireAVP(277, 0, wireNumber(1)),
		wireOrigin(origin), wireAVP(293, 0, []byte("MME.Lab.Example")), wireAVP(283, 0, []byte("lab.EXAMPLE")),
		wireAVP(2500, wire3GPP, wireNumber(0)), wireAVP(1, 0, []byte("001010000000001")),
		wireAVP(2501, wire3GPP, wireAVP(1238, wire3GPP, []byte("test"))), slices.Concat(more...))
}

func wireFind(message []byte, code, vendor uint32) avp.AVP {
	found, _ := avp.Find(message[20:], code, vendor)
	return found
}

// wirePeer is the far end of one connection.
type wirePeer struct {
	*lab
	conn     net.Conn
	messages chan []byte
}

func (l *lab) wireOn(conn net.Conn) *wirePeer {
	p := &wirePeer{l, closed(l.T, conn), make(chan []byte, 16)}
	go func() {
		defer close(p.messages)
		for {
			start := make([]byte, 4)
			if _, err := io.ReadFull(conn, start); err != nil {
				return
			}
			message := append(start, make([]byte, binary.BigEndian.Uint32(start)&0xffffff-4)...)
			if _, err := io.ReadFull(conn, message[4:]); err != nil {
				return
			}
			p.messages <- message
		}
	}()
	return p
}

func (l *lab) wireDial() *wirePeer { return l.wireOn(must(l.network.Dial(l.ctx(), wireURL))) }

// send ignores a failure, which shows as a missing answer.
func (p *wirePeer) send(message []byte) { _, _ = p.conn.Write(message) }

func (p *wirePeer) greet(host string, state, want uint32) *wirePeer {
	p.Helper()
	p.exchange(wireMessage(0x80, wireCER, 0, 1, wireCapabilities(host, state)), want)
	return p
}

// next returns nil if the connection has ended.
func (p *wirePeer) next() []byte {
	p.Helper()
	select {
	case message := <-p.messages:
		return message
	case <-time.After(20 * time.Second):
		p.Fatal("the connection is open and silent")
		return nil
	}
}

// exchange sends a request, and checks the ids, the E bit and the result of its answer.
func (p *wirePeer) exchange(request []byte, want uint32) []byte {
	p.Helper()
	p.send(request)
	answer := p.next()
	if answer == nil {
		p.Fatalf("the connection ended, want result %d", want)
	}
	result := wireFind(answer, 268, 0)
	if want == 5490 {
		result, _ = avp.Find(wireFind(answer, 297, 0).Data, 298, 0)
	}
	if got, _ := result.Uint32(); got != want || !bytes.Equal(answer[5:20], request[5:20]) || answer[4]&0x20 != 0 != (want/1000 == 3) {
		p.Errorf("answered %d with header %x, want %d for %x", got, answer[:20], want, request[:20])
	}
	located := wireFind(answer, 1242, wire3GPP).Data != nil
	wantEqual(p.lab, "has an estimate", located, want == 2001 && binary.BigEndian.Uint32(request[8:]) == wireSLg)
	return answer
}

func (p *wirePeer) wantEnded() {
	p.Helper()
	if message := p.next(); message != nil {
		p.Errorf("got %x, want the connection to end", message)
	}
}

func TestDiameterServesOnlyWhatEachPeerMayAsk(t *testing.T) {
	inLab(t, func(l *lab) {
		l.wireDial().greet("stranger.lab.example", 1, 3010).wantEnded()
		l.wireDial().greet(wireFleet, 1, 3010).wantEnded() // it is reached only through its relay
		psap, relay := l.wireDial().greet("PSAP.lab.example", 1, 2001), l.wireDial().greet("Relay.LAB.example", 1, 2001)
		for kind := range uint32(4) {
			if kind != 0 {
				psap.exchange(wireRequest(kind, wirePSAP, wireClient(kind)), 5490)
			}
			if kind != 1 {
				relay.exchange(wireRequest(kind, wireFleet, wireClient(kind)), 5490)
			}
		}
		psap.exchange(wireRequest(10, wireFleet, wireClient(1)), 5490)
		psap.exchange(wireRequest(11, lcstest.LabGMLC, wireClient(0)), 5490)
		relay.exchange(wireRequest(12, wirePSAP, wireClient(0)), 5490)
		relay.exchange(wireRequest(13, wireRelay, wireClient(0)), 5490)
		l.wantAtESMLC(0, 0)
		psap.exchange(wireRequest(14, "psap.LAB.example", wireClient(0)), 2001)
		relay.exchange(wireRequest(15, "FLEET.lab.example", wireClient(1)), 2001)
		// A copy of a request that was served does not fetch its answer for another peer.
		relay.exchange(wireRequest(14, "psap.LAB.example", wireClient(0)), 5490)
	}, wirePeers)
}

func TestDiameterAnswersABadRequestAndKeepsTheLink(t *testing.T) {
	proxies := slices.Concat(
		wireAVP(284, 0, append(wireAVP(280, 0, []byte("a.example")), wireAVP(33, 0, []byte{1})...)),
		wireAVP(284, 0, append(wireAVP(280, 0, []byte("b.example")), wireAVP(33, 0, []byte{2, 3})...)))
	good, foreign, short := wireClient(0), wireAVP(1241, 9999, wireNumber(3)), wireAVP(1241, wire3GPP, []byte{0, 0})
	optionalForeign := slices.Clone(foreign)
	optionalForeign[4] &^= 0x40
	var nested []byte
	for range 2000 {
		nested = wireAVP(2504, wire3GPP, nested)
	}
	inLab(t, func(l *lab) {
		p := l.wireDial().greet(wirePSAP, 1, 2001)
		for _, c := range []struct {
			request []byte
			result  uint32
			failed  []byte
		}{
			{wireRequest(1, wirePSAP, proxies), 5005, wireClient(0)},
			{wireRequest(2, wirePSAP, proxies, optionalForeign), 5005, wireClient(0)},
			{wireRequest(3, wirePSAP, proxies, good, foreign), 5001, foreign},
			{wireRequest(4, wirePSAP, proxies, wireClient(77)), 5004, wireClient(77)},
			{wireRequest(5, wirePSAP, proxies, short), 5014, short},
			{wireRequest(6, wirePSAP, proxies, good[:12]), 5014, wireClient(0)},
			{wireMessage(0xc0, 8388999, wireSLg, 7, wireOrigin(wirePSAP), proxies), 3001, nil},
			{wireMessage(0xc0, wirePLR, 16777251, 8, wireOrigin(wirePSAP), proxies), 3007, nil},
			{wireRequest(9, wirePSAP, proxies, good, nested), 2001, nil}, // a group is entered only where the grammar has it
			{wireRequest(10, wirePSAP, proxies, optionalForeign, good), 2001, nil},
		} {
			answer := p.exchange(c.request, c.result)
			if failed := wireFind(answer, 279, 0).Data; !bytes.Equal(failed, c.failed) || !bytes.Contains(answer, proxies) {
				l.Errorf("%d has Failed-AVP %x, want %x and both Proxy-Info in %x", c.result, failed, c.failed, answer)
			}
		}
		l.wantAtESMLC(2, 0)
	}, wirePeers)
}

func TestDiameterDuplicateCausesOnePositioning(t *testing.T) {
	inLab(t, func(l *lab) {
		l.fixAfter(3 * time.Second)
		request := wireRequest(1, wirePSAP, wireClient(0))
		p := l.wireDial().greet(wirePSAP, 1, 2001)
		p.send(request)
		letPass(time.Second)
		p.conn.Close()
		p = l.wireDial().greet(wirePSAP, 1, 2001)
		request[4], request[15] = request[4]|0x10, 2 // the T bit, and a new Hop-by-Hop id
		during := p.exchange(request, 2001)
		request[15] = 3
		wantSame(l, "the answer to a late copy", p.exchange(request, 2001)[16:], during[16:])
		l.wantAtESMLC(1, 0)
		p.exchange(wireRequest(4, wirePSAP, wireClient(0)), 2001)
		l.wantAtESMLC(2, 0)
	}, wirePeers)
}

func TestDiameterPeerRestartsAndDisconnects(t *testing.T) {
	inLab(t, func(l *lab) {
		stale := l.wireDial().greet(wirePSAP, 1, 2001)
		p := l.wireDial().greet(wirePSAP, 2, 2001)
		stale.wantEnded()
		p.exchange(wireRequest(1, wirePSAP, wireClient(0)), 2001)

		p.exchange(wireMessage(0x80, wireDPR, 0, 2, wireOrigin(wirePSAP), wireAVP(273, 0, wireNumber(0))), 2001)
		wantEqual(l, "up after its DPR", l.linkIsUp(wirePSAP), false)
		p.wantEnded()

		p = l.wireDial().greet(wirePSAP, 3, 2001)
		ctx, closing, start := l.ctx(), make(chan error, 1), time.Now()
		go func() { closing <- l.module.Close(ctx) }()
		dpr := p.next()
		wantSame(l, "the command on closing", dpr[4:8], wireNumber(0x80<<24|wireDPR))
		wantSame(l, "Disconnect-Cause", wireFind(dpr, 273, 0).Data, wireNumber(0))
		dpa := wireMessage(0, wireDPR, 0, 0, wireAVP(268, 0, wireNumber(2001)), wireOrigin(wirePSAP))
		copy(dpa[12:20], dpr[12:20])
		p.send(dpa)
		p.wantEnded()
		wantEqual(l, "Close", <-closing, nil)
		l.wantElapsed(start, 0)
	}, wirePeers)
}

func TestDiameterLimitsAreRefusedByName(t *testing.T) {
	inLab(t, func(l *lab) {
		start, oldest := time.Now(), l.wireDial()
		synctest.Wait()
		silent, p := l.wireDial(), l.wireDial().greet(wirePSAP, 1, 2001)
		oldest.wantEnded()
		l.wantElapsed(start, 0)
		silent.wantEnded()
		l.wantElapsed(start, 2*time.Second)

		early := l.wireDial()
		early.send(wireRequest(1, wirePSAP, wireClient(0)))
		early.wantEnded()

		sized := func(id uint32, octets int) []byte {
			filler := octets - len(wireRequest(id, wirePSAP, wireClient(0))) - 8
			return wireRequest(id, wirePSAP, wireClient(0), wireAVP(282, 0, bytes.Repeat([]byte("a"), filler)))
		}
		p.exchange(sized(2, 8192), 2001)
		p.send(sized(3, 8196)[:20]) // the header is enough
		p.wantEnded()
		for _, name := range []string{"connection-limit", "capabilities-timeout", "message-before-capabilities", "message-size"} {
			wantEqual(l, name, l.counted("diameter-"+name), 1)
		}
		l.wantAtESMLC(1, 0)
	}, wirePeers, func(c *lcs.Config) {
		c.Links.Connections, c.Links.Capabilities, c.Limits.MessageOctets = 2, 2*time.Second, 8192
	})
}

// wireCertificate makes a self-signed certificate, and adds it to roots.
func wireCertificate(roots *x509.CertPool, name string) []tls.Certificate {
	key := ed25519.NewKeyFromSeed([]byte(rand.Text() + rand.Text())[:ed25519.SeedSize])
	template := &x509.Certificate{DNSNames: []string{name}, NotAfter: time.Now().Add(time.Hour)}
	template.Subject.CommonName = name
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	roots.AddCert(must(must(x509.ParseCertificate(der)), err))
	return []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key}}
}

func TestDiameterOverTLSNeedsACertificateThatNamesThePeer(t *testing.T) {
	const psapURL = "tls://psap.lab.example:5658"
	for _, c := range []struct {
		test, name string
		trusted    bool
	}{{"good", wirePSAP, true}, {"none", "", false}, {"wrong CA", wirePSAP, false}, {"wrong name", wireRelay, true}} {
		for _, role := range []string{"listening", "dialling"} {
			t.Run(role+"/"+c.test, func(t *testing.T) {
				roots := x509.NewCertPool()
				theirs := &tls.Config{ServerName: lcstest.LabMME, RootCAs: roots, ClientCAs: roots, ClientAuth: tls.RequireAndVerifyClientCert}
				inLab(t, func(l *lab) {
					var p *wirePeer
					if role == "listening" {
						p = l.wireOn(tls.Client(must(l.network.Dial(l.ctx(), wireTLSURL)), theirs))
						p.send(wireMessage(0x80, wireCER, 0, 1, wireCapabilities(wirePSAP, 1)))
						if cea := p.next(); c.trusted {
							got, _ := wireFind(cea, 268, 0).Uint32()
							wantEqual(l, "CEA", got, map[string]uint32{wirePSAP: 2001, wireRelay: 3010}[c.name])
						}
					} else {
						p = l.wireOn(tls.Server(must(closed(l.T, must(l.network.Listen(psapURL))).Accept()), theirs))
						if cer := p.next(); cer != nil {
							cea := wireMessage(0, wireCER, 0, 0, wireAVP(268, 0, wireNumber(2001)), wireCapabilities(wirePSAP, 1))
							copy(cea[12:20], cer[12:20])
							p.send(cea)
						}
					}
					if c.test == "good" {
						p.exchange(wireRequest(2, wirePSAP, wireClient(0)), 2001)
						return
					}
					p.send(wireRequest(2, wirePSAP, wireClient(0)))
					p.wantEnded()
					wantEqual(l, "up", l.linkIsUp(wirePSAP), false)
					l.wantAtESMLC(0, 0)
				}, wirePeers, func(config *lcs.Config) {
					config.TLS = &tls.Config{Certificates: wireCertificate(roots, lcstest.LabMME), RootCAs: roots}
					if config.Listen = []string{wireTLSURL}; role == "dialling" {
						config.GMLCs[1].URLs = []string{psapURL}
					}
					if c.trusted {
						theirs.Certificates = wireCertificate(roots, c.name)
					} else if c.name != "" {
						theirs.Certificates = wireCertificate(x509.NewCertPool(), c.name)
					}
				})
			})
		}
	}
}

// A relay may hand a report to a node that takes none. That is no refusal by the GMLC.
func TestDiameterReportOutlivesAnotherNodesProtocolError(t *testing.T) {
	inLab(t, func(l *lab) {
		relay := l.wireDial().greet(wireRelay, 1, 2001)
		l.host.UE(1).StartEmergency()
		reply := func(flags uint32, origin string, result uint32) {
			lrr, lra := relay.next(), wireMessage(flags, 8388621, wireSLg, 0, wireAVP(268, 0, wireNumber(result)), wireOrigin(origin))
			wantSame(l, "Location-Event", wireFind(lrr, 2518, wire3GPP).Data, wireNumber(0))
			copy(lra[12:20], lrr[12:20])
			relay.send(lra)
		}
		reply(0x60, "mme2.lab.example", 3001)
		reply(0x60, "hss.lab.example", 3007)
		reply(0x40, wireFleet, 2001)
		synctest.Wait()
		wantSame(l, "reports", l.module.Status().Reports, []ops.ReportCount{{Event: location.EmergencyOrigination, GMLC: wireFleet, Delivered: 1}})
	}, wirePeers, func(c *lcs.Config) { c.GMLCs = c.GMLCs[2:] })
}
