package demo

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/internal/sim/circuit"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// The lab's two neighbouring cells.
var homeCell, nextCell = lcstest.LabCell(0x0019B01), lcstest.LabCell(0x0019B02)

func identityOf(ue *lcstest.UE) location.Identity { return ue.Subscriber().Identity }

func emergencyRequest(target location.Identity) location.Request {
	return location.Request{Target: target, Client: location.Client{Type: location.ClientEmergency}, HighPriority: true}
}

func commercialRequest(ue *lcstest.UE, action location.PrivacyAction) location.Request {
	return location.Request{
		Target:  location.Identity{IMSI: identityOf(ue).IMSI},
		Client:  location.Client{Type: location.ClientValueAdded, Name: location.Name{Text: "Fleet Tracker", Format: location.FormatLogicalName}},
		Privacy: location.Privacy{NonSession: action},
	}
}

// ask has the GMLC send a request. The function waits for the answer, and checks its result.
func (s *stage) ask(request location.Request) func(want location.Result) location.Answer {
	var reply *slg.ProvideLocationAnswer
	done, serving := make(chan error, 1), s.mme.name
	s.requests.Go(func() {
		var err error
		reply, err = s.gmlc.LocateAt(s.ctx, serving, request)
		done <- err
	})
	return func(want location.Result) location.Answer {
		if !s.succeeded("waiting for an answer", <-done) {
			return location.Answer{}
		}
		answer := reply.Answer
		if answer.Result != want {
			s.fail("the answer is %v (%q), want %v", reply.Code, answer.Reason, want)
		}
		s.show(location.Identity{}, answer.Cell, answer.Fix, answer.Target)
		return answer
	}
}

func (s *stage) locate(request location.Request, want location.Result) location.Answer {
	return s.ask(request)(want)
}

// report waits for the GMLC's next report, and checks its event and whom it names.
func (s *stage) report(event location.ReportEvent, caller location.Identity) location.Report {
	request, err := s.gmlc.NextReport(s.ctx)
	if !s.succeeded(fmt.Sprintf("waiting for the %v report", event), err) {
		return location.Report{}
	}
	s.reports++
	report := request.Report
	expect(s, "the report's event", report.Event, event)
	expect(s, "the report's caller", report.UE, caller)
	expect(s, "the report's sender", request.OriginHost, s.mme.name)
	s.show(report.UE, report.Cell, report.Fix, report.Node)
	return report
}

// show draws what the GMLC or the UE has just learnt.
func (s *stage) show(ue location.Identity, cell location.Cell, fix location.Fix, node location.Node) {
	var facts []string
	add := func(name, value string) {
		if value != "" {
			facts = append(facts, name+" "+value)
		}
	}
	flush := func() {
		if len(facts) > 0 {
			s.ladder.detail(strings.Join(facts, ", "))
		}
		facts = nil
	}
	add("IMSI", string(ue.IMSI))
	add("MSISDN", string(ue.MSISDN))
	flush()
	add("IMEI", string(ue.IMEI))
	if !cell.IsZero() {
		add("cell", cell.String())
	}
	flush()
	add("now served by", fmt.Sprintf("%s%s%x", node.Name, node.Number, node.ReferenceCell))
	flush()
	if !fix.Shape.IsZero() {
		s.position = fix.Shape
		add("at", lab.DescribeShape(fix.Shape))
	}
	flush()
}

// expectAt checks that a fix is where the location server puts the cell, to the resolution of TS 23.032.
func (s *stage) expectAt(fix location.Fix, cell location.Cell) {
	const resolution = 360.0 / (1 << 24)
	got, want := fix.Shape.Geometry().Coordinates, cmp.Or(lcstest.Lab5GPositions()[cell], circuit.LabPositions()[cell])
	if fix.Shape.IsZero() {
		s.fail("there is no estimate, want %v", want)
	} else if math.Abs(got.Latitude-want.Latitude) > resolution || math.Abs(got.Longitude-want.Longitude) > resolution {
		s.fail("the estimate is at %v, want %v", got, want)
	}
}

func (s *stage) expectNoEstimate(fix location.Fix) {
	if !fix.Shape.IsZero() {
		s.fail("the GMLC got the estimate %v, want none", fix.Shape)
	}
}

// expectNothingRevealed checks that the E-SMLC was never asked, and that the answer has no position or cell.
func (s *stage) expectNothingRevealed(answer location.Answer) {
	s.expectNoEstimate(answer.Fix)
	expect(s, "the answer's cell", answer.Cell, location.Cell{})
	s.expectPositionings(0)
}

func (s *stage) expectNode(got, want location.Node) {
	if !reflect.DeepEqual(got, want) {
		s.fail("the serving node is %v, want %v", got, want)
	}
}
