package demo

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

// The Positioning Data of each method (TS 29.171 7.4.13).
const (
	byCell         = "4003"
	byEnhancedCell = "4013"
	// GPS and Galileo made the fix, the cell verified it, and E-CID went unused.
	bySatellites = "6102111838b0"
)

// cellRange is that of the one sector in the demo's table, in metres.
const cellRange = 1500

// withCells puts the built-in server behind the E-SMLC.
func withCells(config *lcs.Config) {
	cells, err := smlc.New([]smlc.Cell{{
		ID: homeCell, Site: lcstest.LabPositions()[homeCell], Azimuth: location.Some(120.0), Beamwidth: 65, Range: cellRange,
	}})
	if err != nil {
		panic(err) // the table is fixed
	}
	config.Cells, config.Emergency.ReportWithin = cells, shortWait
}

func withCellsAlone(config *lcs.Config) {
	withCells(config)
	withoutESMLC(config)
}

// requestWithin asks for an accuracy, from which the built-in server chooses its method.
func requestWithin(ue *lcstest.UE, metres float64) location.Request {
	request := commercialRequest(ue, location.PrivacyAllowed)
	request.QoS.Horizontal = location.Some(location.HorizontalWithin(metres))
	return request
}

func cellID(s *stage) {
	ue := s.ue(1)
	s.say("There is no E-SMLC, only a table of cell sites. The client needs 5 km, which the cell's sector meets at once.")
	s.expectMade(s.locate(requestWithin(ue, 5000), location.Success).Fix, byCell, ue, cellRange)
	expect(s, "the number of messages to the UE and its eNB", len(ue.Received().All), 0)
}

func enhancedCellID(s *stage) {
	ue := s.ue(6)
	s.say("The client needs 50 m. The UE has no LPP, so the built-in server asks its eNB for the timing advance and the angle of arrival.")
	fix := s.locate(requestWithin(ue, 50), location.Success).Fix
	s.expectMade(fix, byEnhancedCell, ue, 200)
	expect(s, "the shape", fix.Shape.Kind(), location.Arc)
}

func gnss(s *stage) {
	ue := s.ue(1)
	s.say("The client needs 50 m. The built-in server asks the UE for its own satellite fix, and checks that against the cell.")
	s.expectMade(s.locate(requestWithin(ue, 50), location.Success).Fix, bySatellites, ue, 20)
}

func silentESMLC(s *stage) {
	ue := s.ue(1)
	s.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Silent: true})
	s.say("The user calls, and the E-SMLC says nothing. The report does not wait, and holds the cell table's estimate.")
	ue.StartEmergency()
	s.expectMade(s.report(location.EmergencyOrigination, identityOf(ue)).Fix, byCell, ue, cellRange)
	s.say("The user hangs up.")
	ue.HangUp()
	s.report(location.EmergencyRelease, identityOf(ue))
}

// expectMade checks the method that a fix names, and that it is near the UE's true position.
func (s *stage) expectMade(fix location.Fix, method string, ue *lcstest.UE, metres float64) {
	truth, _ := ue.Position()
	centre, _ := fix.Shape.Centre()
	_, off := sphere.Point(truth).To(sphere.Point(centre))
	if fix.Shape.IsZero() || off > metres {
		s.fail("the estimate is %v, want one within %v m of %v", fix.Shape, metres, truth)
	}
	expect(s, "the Positioning Data", fmt.Sprintf("%x", fix.PositioningData), method)
	s.say(fmt.Sprintf("The middle of this %v is at %.5f, %.5f, which is %.0f m from where the UE really is.",
		fix.Shape.Kind(), centre.Latitude, centre.Longitude, off))
}
