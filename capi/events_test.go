//go:build linux && !race

package main

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

const homeCell, nextCell = 0x19B01, 0x19B02

// stage is a C host between a GMLC and an E-SMLC, with no timer that could end a wait.
type stage struct {
	*process
	t     *testing.T
	gmlc  *lcstest.GMLC
	esmlc *lcstest.ESMLC
	// reports counts those that the test has taken.
	reports int
}

func newStage(t *testing.T, program, settings string) *stage {
	s := &stage{t: t, gmlc: newGMLC(t, lcstest.LabGMLC), esmlc: newESMLC(t)}
	s.esmlc.SetPlan(lcstest.Plan{SkipExchange: true})
	s.process = start(t, program, fmt.Sprintf(`
origin_host: mme.lab.example
origin_realm: lab.example
gmlcs: [{host: gmlc.lab.example, urls: [%q], client_types: [emergency, operator, value-added]}]
esmlcs: [{id: 1, urls: [%q]}]
timers: {paging: 1h, handover: 1h, low_delay: 1h, delay_tolerant: 1h, receipt: 1h}
limits: {host_call: 1h, report_attempt: 5m}
links: {capabilities: 1m, reset: 1m}
%s
`, s.gmlc.URL(), s.esmlc.URL(), settings))
	check(t, s.gmlc.WaitConnected(patience(t)))
	check(t, s.esmlc.WaitConnected(patience(t)))
	return s
}

// scene plays the peers' side of the scene of this name in testdata/events.c.
func (s *stage) scene(name string, play func()) {
	s.t.Helper()
	if said := s.hear(s.t); said != name {
		s.t.Fatalf("the host plays %q, want %q", said, name)
	}
	s.t.Log(name)
	play()
	s.tell()
}

func operatorRequest(target location.IMSI) location.Request {
	return location.Request{Target: location.Identity{IMSI: target}, Client: location.Client{Type: location.ClientOperator}}
}

// locate wants this result, and with success an estimate in this cell.
func (s *stage) locate(result location.Result, cell uint64) location.Answer {
	s.t.Helper()
	got, err := s.gmlc.Locate(patience(s.t), operatorRequest(imsi))
	check(s.t, err)
	a, located := got.Answer, result == location.Success
	if a.Result != result || a.Fix.Shape.IsZero() == located || located && a.Cell != lcstest.LabCell(cell) {
		s.t.Fatalf("the GMLC got %+v, want %v in cell %#x", a, result, cell)
	}
	return a
}

func (s *stage) report(event location.ReportEvent) location.Report {
	s.t.Helper()
	s.reports++
	return nextReport(s.t, s.gmlc, event)
}

// delayed asks for a UE that sleeps, lets the host go on, and returns the report.
func (s *stage) delayed() location.Report {
	s.t.Helper()
	request := operatorRequest(imsi)
	request.DelayedReporting = true
	got, err := s.gmlc.Locate(patience(s.t), request)
	check(s.t, err)
	s.same(got.Answer, location.Answer{Result: location.Success, Delayed: true})
	s.tell()
	return s.report(location.DelayedResponse)
}

func (s *stage) same(got, want any) {
	s.t.Helper()
	if !reflect.DeepEqual(got, want) {
		s.t.Fatalf("got %+v, want %+v", got, want)
	}
}

func nextMME() location.Node {
	return location.Node{Kind: location.NodeMME, Name: "next.lab.example", Realm: lcstest.LabRealm}
}

func (l library) testEvents(t *testing.T) {
	s := newStage(t, l.compile(t, "testdata/events.c"), "emergency: {on_bearer: true}")
	s.lookUps()
	s.paging()
	s.scene("handover done", func() { s.locate(location.Success, nextCell) })
	s.scene("handover cancelled", func() { s.locate(location.Success, homeCell) })
	s.scene("handover started", func() { s.locate(location.Success, nextCell) })
	s.releases()
	s.scene("transfer", func() { s.same(s.report(location.MobileOriginated).Client.Name.Text, "12025550100") })
	s.calls()
	s.wait(t)
	s.same(len(s.gmlc.Reports()), s.reports)
}

func (s *stage) lookUps() {
	s.scene("suspended", func() { s.locate(location.Suspended, 0) })
	s.scene("detached", func() { s.locate(location.Detached, 0) })
	s.scene("asleep", func() { s.locate(location.Unreachable, 0) })
	s.scene("unauthenticated", func() { s.locate(location.UnknownUE, 0) })
	for i, name := range []string{"no RAT", "wideband", "NB-IoT", "LTE-M"} {
		s.scene(name, func() {
			s.locate(location.Success, homeCell)
			s.same(s.esmlc.Requests()[i].RAT, []sls.RAT{sls.RATUnspecified, sls.RATWideband, sls.RATNBIoT, sls.RATLTEM}[i])
		})
	}
	s.scene("unknown UE", func() { s.locate(location.UnknownUE, 0) })
}

func (s *stage) paging() {
	for _, name := range []string{"paging failed", "answered elsewhere", "cannot page"} {
		s.scene(name, func() {
			s.same(strings.Contains(s.locate(location.Unreachable, 0).Reason, "SGSN"), name == "answered elsewhere")
		})
	}
	s.scene("reachable", func() {
		report := s.delayed()
		s.same(report.Cell, lcstest.LabCell(nextCell))
		s.same(report.Fix.Shape.IsZero(), false)
	})
	s.scene("moved", func() {
		report := s.delayed()
		s.same(report.Termination, location.TerminatedForRestart)
		s.same(report.Node, nextMME())
	})
}

func (s *stage) releases() {
	// The second payload follows the host's answer to the first, and so its release.
	pdu := lcstest.LPPaInformationRequest()
	s.esmlc.SetPlan(lcstest.Plan{Steps: []lcstest.Step{{Payload: sls.LPPa, APDU: pdu}, {Payload: sls.LPPa, APDU: pdu}}})
	s.scene("released", func() { s.locate(location.PositioningFailed, 0) })
	s.scene("released for inactivity", func() { s.locate(location.Success, nextCell) })
	s.scene("released after a handover", func() { s.locate(location.Success, homeCell) })
	s.scene("not connected", func() { s.locate(location.Success, nextCell) })
	s.esmlc.SetPlan(lcstest.Plan{SkipExchange: true})
	s.scene("unknown eNB", func() {
		server, enb := sls.NetworkElement{ESMLC: 1}, sls.NetworkElement{ENB: lcstest.LabENB()}
		check(s.t, s.esmlc.Send(&sls.Connectionless{Source: server, Destination: enb, APDU: pdu, ReturnOnError: true}))
		for {
			message, err := s.esmlc.Next(patience(s.t))
			check(s.t, err)
			if returned, ok := message.(*sls.Connectionless); ok {
				s.same(returned.ReturnCause, sls.ReturnDestinationUnknown)
				return
			}
		}
	})
}

func (s *stage) calls() {
	s.scene("bearer", func() {
		s.same(s.report(location.EmergencyOrigination).Cell, lcstest.LabCell(nextCell))
		s.tell()
		s.report(location.EmergencyRelease)
	})
	s.scene("arrived from an MME", func() { s.report(location.EmergencyRelease) })
	s.scene("arrived from non-3GPP access", func() {
		s.same(s.report(location.EmergencyHandover).Node, location.Node{Kind: location.NodeMME, Name: lcstest.LabMME, Realm: lcstest.LabRealm})
		s.report(location.EmergencyRelease)
	})
	for _, target := range []location.Node{
		nextMME(),
		{Kind: location.NodeSGSN, Name: "sgsn.lab.example", Realm: lcstest.LabRealm, Number: "12025550190"},
		{Kind: location.NodeMSC, Number: "12025550191"},
		{Kind: location.Node1xRTT, ReferenceCell: []byte{1, 2, 3, 4, 5, 6, 7, 8}},
		{Kind: location.NodeAMF, Name: "3fa85f64-5717-4562-b3fc-2c963f66afa6"},
		{}, {}, // SLg has no name for HRPD or non-3GPP access.
	} {
		s.scene("handed over", func() { s.same(s.report(location.EmergencyHandover).Node, target) })
	}
	s.scene("refused", func() {
		s.gmlc.SetReply(lcstest.ReportReply{Code: slg.InvalidAVPValue})
		s.tell()
		for _, event := range []location.ReportEvent{location.EmergencyHandover, location.EmergencyRelease} {
			s.report(event)
			s.report(event) // the same, with no routing priority
		}
	})
}
