package lcs_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/internal/sim/radio"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/smlc"
)

var byEnhancedCellID = []byte{0x40, 0x13}

// withLabSites has the table that the simulated UEs and eNBs measure by.
func withLabSites(c *lcs.Config) {
	c.Cells = must(smlc.New([]smlc.Cell{{ID: homeCell, Site: lcstest.LabPositions()[homeCell], Range: 1000}}))
}

// searching adds a subscriber whose UE takes a request for its fix, and finds no satellites.
func (l *lab) searching(n int) *lcstest.UE {
	s := lcstest.NewSubscriber(n)
	s.AnswerLPP = func(request []byte) []byte {
		if lppsamples.LPPLabel(request) == "LPP RequestCapabilities" {
			return radio.Truth{}.AnswerLPP(request)
		}
		return nil
	}
	return l.host.Add(s)
}

func TestEarlyReportHoldsTheArcWhileTheHandsetSearches(t *testing.T) {
	inLab(t, func(l *lab) {
		ue, start := l.searching(100), time.Now()
		ue.StartEmergency()
		fix := l.report(location.EmergencyOrigination).Report.Fix
		l.wantElapsed(start, 2*time.Second)
		if !bytes.Contains(fix.PositioningData, byEnhancedCellID[1:]) || fix.Shape.Geometry().InnerRadius == 0 {
			l.Errorf("the estimate is %+v by %x, want a ring by E-CID", fix.Shape.Geometry(), fix.PositioningData)
		}

		ue.HangUp()
		l.report(location.EmergencyRelease)
		sent := ue.Received().LPP
		wantEqual(l, "the last LPP message", lppsamples.LPPLabel(sent[len(sent)-1]), "LPP Abort")
		wantEqual(l, "aborted positionings", l.builtInPositionings(ops.OutcomeAborted), 1)
		wantEqual(l, "incidents", len(l.module.Status().Incidents), 0)
		l.atRest(2)
	}, withLabSites, noESMLC)
}

func TestBuiltInServerSharesNoIDWithAnESMLC(t *testing.T) {
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(lcstest.Plan{Cause: failingPlan().Cause})
		l.locate(requestFor(1, location.ClientValueAdded), location.Success)
		var toENB []uint8
		var toUE []string
		for _, got := range l.host.UE(1).Received().All {
			if got.LPPa != nil {
				toENB = append(toENB, got.LPPa.RoutingID)
			} else if got.LPP != nil {
				toUE = append(toUE, string(got.LPP.RoutingID))
			}
		}
		if toENB = slices.Compact(toENB); !slices.Equal(toENB, []uint8{255, 254}) || len(slices.Compact(toUE)) != 2 {
			l.Errorf("the Routing IDs are %v and the routing identifiers %x, want one of each for each server", toENB, toUE)
		}

		// A late answer for the E-SMLC does not reach the built-in server.
		l.esmlc.SetPlan(failingPlan())
		ue := l.deaf(100)
		defer l.ask(requestFor(100, location.ClientValueAdded))()
		l.module.Post(mmeadapter.UplinkLPPa{Handle: ue.Handle(), RoutingID: 255, PDU: []byte{1}})
		wantEqual(l, "stray uplinks", l.counted("stray-uplink"), 1)
		l.module.Post(mmeadapter.UplinkLPPa{Handle: ue.Handle(), RoutingID: 254, PDU: []byte{1}})
		wantEqual(l, "unreadable messages", l.counted("unreadable-lppa"), 1)
	}, withLabSites, func(c *lcs.Config) { c.ESMLCs[0].ID = 255 })
}

func TestHandsetsFixIsJudgedByTheCellAfterAHandover(t *testing.T) {
	otherENB := lcstest.LabCell(0x20001)
	inLab(t, func(l *lab) {
		there := location.Coordinates{Latitude: 41, Longitude: 2.01}
		handset, asked := radio.Truth{Cell: otherENB, Position: location.Some(there)}, make(chan []byte, 1)
		s := lcstest.NewSubscriber(100)
		s.IgnoreLPPa, s.AnswerLPP = true, func(request []byte) []byte {
			if lppsamples.LPPLabel(request) == "LPP RequestCapabilities" {
				asked <- request
				return nil
			}
			return handset.AnswerLPP(request)
		}
		ue := l.host.Add(s)
		answer := l.ask(requestFor(100, location.ClientEmergency))
		ue.FinishHandover(otherENB)
		synctest.Wait()
		capabilities, err := nasloc.Append(nil, &nasloc.LPP{Uplink: true, Payload: handset.AnswerLPP(<-asked)})
		if err := errors.Join(err, ue.SendNAS(capabilities)); err != nil {
			l.Fatal(err)
		}
		fix := answer().Answer.Fix
		if l.wantNear(fix, 41); fix.Shape.Geometry().Uncertainty > 100 {
			l.Errorf("the estimate is %v, want the handset's own", fix.Shape)
		}
		wantEqual(l, "incidents", len(l.module.Status().Incidents), 0)
	}, func(c *lcs.Config) {
		c.Cells = must(smlc.New([]smlc.Cell{siteAt(homeCell, 40), siteAt(otherENB, 41)}))
	}, noESMLC)
}
