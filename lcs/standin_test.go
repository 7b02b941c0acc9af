package lcs_test

import (
	"bytes"
	"net/netip"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// onlyWireGMLC makes wireFleet, on a link of its own, the one GMLC.
func onlyWireGMLC(c *lcs.Config) {
	c.Listen, c.GMLCs = []string{wireURL}, []lcs.GMLC{{Host: wireFleet, ClientTypes: allClients}}
}

// accepted sends a request of wireFleet with this reference, and wants a success.
func (p *wirePeer) accepted(id uint32, request location.Request, reference []byte) {
	p.Helper()
	request.Deferred.Reference = location.Optional[uint8]{}
	encoded, err := slg.Append(nil, &slg.ProvideLocationRequest{Request: request, Header: slg.Header{
		HopByHop: id, SessionID: "s", OriginHost: wireFleet, OriginRealm: lcstest.LabRealm,
		DestinationHost: lcstest.LabMME, DestinationRealm: lcstest.LabRealm,
	}})
	if err != nil {
		p.Fatal(err)
	}
	p.send(wireWithout(encoded, nil, wireAVP(2531, wire3GPP, reference)))
	p.expect(must(slg.Decode(p.next())).(*slg.ProvideLocationAnswer), location.Success)
}

// acknowledged returns the next report, which it answers.
func (p *wirePeer) acknowledged() []byte {
	p.Helper()
	report := p.next()
	answer := wireMessage(0x40, slg.CommandLocationReport, wireSLg, 0,
		wireAVP(263, 0, wireFind(report, 263, 0).Data), wireAVP(268, 0, wireNumber(2001)), wireOrigin(wireFleet))
	copy(answer[12:20], report[12:20])
	p.send(answer)
	synctest.Wait()
	return report
}

func (p *wirePeer) wantTiedReport(reference []byte, home netip.Addr) {
	p.Helper()
	report := p.acknowledged()
	if got := wireFind(report, 2531, wire3GPP).Data; !bytes.Equal(got, reference) {
		p.Errorf("the reference is %x, want %x", got, reference)
	}
	got := must(slg.Decode(report)).(*slg.LocationReportRequest).Report
	wantEqual(p.lab, "GMLC-Address", got.HomeGMLC, home)
	wantEqual(p.lab, "has an estimate", !got.Fix.Shape.IsZero(), true)
}

func TestPeriodicReportsEchoWhatNASCannotCarry(t *testing.T) {
	for name, c := range map[string]struct {
		reference    []byte
		home, echoed netip.Addr
	}{
		"no address":           {reference: []byte{7}},
		"4 octets, no address": {reference: []byte{0, 0, 0, 7}},
		"2 octets":             {[]byte{1, 7}, homeGMLC(), homeGMLC()},
		"4 octets":             {[]byte{0xff, 2, 3, 7}, homeGMLC(), homeGMLC()},
		"4 octets and IPv6":    {reference: []byte{1, 2, 3, 7}, home: netip.MustParseAddr("2001:db8::7")},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				gmlc, request, ue := l.wireDial().greet(wireFleet, 1, 2001), periodicRequest(1), l.host.UE(1)
				request.Deferred.HomeGMLC, request.Deferred.Periodic.Amount = c.home, 5
				gmlc.accepted(1, request, c.reference)
				gmlc.wantTiedReport(c.reference, c.echoed)
				must(ue.SendEventReport())
				gmlc.wantTiedReport(c.reference, c.echoed)
				gmlc.accepted(2, cancellationOf(request), c.reference)
				if _, err := ue.SendEventReport(); err == nil {
					l.Error("the UE still reports after the cancellation")
				}
				wantEqual(l, "counted", l.counted("departure-no-gmlc-address") == 1, !c.home.IsValid())
			}, onlyWireGMLC)
		})
	}
}

func TestLongReferencesThatEndAlikeStayApart(t *testing.T) {
	first, second, third := []byte{0, 0, 1, 7}, []byte{0, 0, 2, 7}, []byte{1, 0, 2, 7}
	for _, request := range []location.Request{delayableRequest(sleeper), periodicRequest(sleeper)} {
		inLab(t, func(l *lab) {
			gmlc := l.wireDial().greet(wireFleet, 1, 2001)
			for id, reference := range [][]byte{first, second, third, second} {
				gmlc.accepted(uint32(id), request, reference)
			}
			l.wantWaiting(3)
			gmlc.accepted(10, cancellationOf(request), first)
			gmlc.accepted(11, cancellationOf(request), third)
			l.wantWaiting(1)
			l.host.UE(sleeper).Wake()
			gmlc.wantTiedReport(second, homeGMLC())
		}, onlyWireGMLC)
	}
}

func TestLongReferenceOutlivesARestart(t *testing.T) {
	store, reference := &memoryStore{entries: map[uint64][]byte{}}, []byte{1, 2, 3, 4}
	stored := func(c *lcs.Config) { c.Store = store }
	inLab(t, func(l *lab) {
		gmlc := l.wireDial().greet(wireFleet, 1, 2001)
		gmlc.accepted(1, delayableRequest(sleeper), reference)
		l.host.UE(sleeper).Wake()
		gmlc.next() // the report goes unanswered
		_ = gmlc.conn.Close()
	}, onlyWireGMLC, stored)
	inLab(t, func(l *lab) {
		l.wireDial().greet(wireFleet, 1, 2001).wantTiedReport(reference, homeGMLC())
	}, onlyWireGMLC, stored)
}

func TestEventReportsWithNoAddressGoToTheGMLCThatAsked(t *testing.T) {
	inLab(t, func(l *lab) {
		gmlc, request := l.wireDial().greet(wireFleet, 1, 2001), periodicRequest(1)
		request.Deferred.HomeGMLC = netip.Addr{}
		gmlc.accepted(1, request, []byte{7})
		gmlc.wantTiedReport([]byte{7}, netip.Addr{})
		must(l.host.UE(1).SendEventReport())
		gmlc.wantTiedReport([]byte{7}, netip.Addr{})
		l.atRest(0)
	}, func(c *lcs.Config) {
		c.Listen, c.GMLCs = []string{wireURL}, append(c.GMLCs, lcs.GMLC{Host: wireFleet, ClientTypes: allClients})
	})
}
