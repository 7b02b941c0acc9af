package smlc_test

import (
	"encoding/hex"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/internal/wire/lpp"
	"github.com/mmelcs/mmelcs/internal/wire/lppa"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func within(metres float64) location.Optional[location.HorizontalAccuracy] {
	return location.Some(location.HorizontalWithin(metres))
}

func noLPP(r *rig)    { r.request.UE.SupportsLPP = false }
func lowDelay(r *rig) { r.request.Order.QoS.ResponseTime = location.LowDelay }

// givesFix makes the UE answer the request for its fix with m.
func givesFix(r *rig, m lpp.Message) {
	r.ue = func(pdu []byte) []byte {
		if request, _ := lpp.Decode(pdu); request.Kind == lpp.RequestLocationInformation && request.GNSS {
			m.Transaction = request.Transaction
			return encodeLPP(m)
		}
		return r.truth.AnswerLPP(pdu)
	}
}

func refusesAngle(r *rig) {
	r.enb = func(pdu []byte) []byte {
		if m, _ := lppa.Decode(pdu); m.Quantities&lppa.AngleOfArrival != 0 {
			pdu, _ = lppa.Encode(lppa.Message{Kind: lppa.Failure, Transaction: m.Transaction, Measurement: m.Measurement})
			return pdu
		}
		return r.truth.AnswerLPPa(pdu)
	}
}

var sessionCases = map[string]struct {
	arrange func(*rig)
	want    string
}{
	"all answer":                {func(*rig) {}, "ellipse cell:verified ecid:unused gnss:used 0s"},
	"the cell is enough":        {func(r *rig) { r.request.Order.QoS.Horizontal = within(5000) }, "arc cell:used 0s"},
	"the arc is enough":         {func(r *rig) { r.request.Order.QoS.Horizontal = within(2000) }, "arc ecid:used 0s"},
	"velocity needs satellites": {func(r *rig) { r.request.Order.QoS.Horizontal, r.request.Order.Velocity = within(5000), true }, "ellipse cell:verified ecid:unused gnss:used 0s"},
	"altitude":                  {func(r *rig) { r.request.Order.QoS.VerticalRequested = true }, "ellipsoid cell:verified ecid:unused gnss:used 0s"},
	"low delay":                 {lowDelay, "arc ecid:used 0s"},
	"no LPP":                    {noLPP, "arc ecid:used 0s"},
	"no LPP, circles only":      {func(r *rig) { noLPP(r); r.request.Order.Shapes = location.Shapes(location.Circle) }, "circle ecid:used 0s"},
	"no LPP, deaf eNB":          {func(r *rig) { noLPP(r); r.enb = silence }, "arc cell:used ecid:failed 1s"},
	"no LPP, no LPPa":           {func(r *rig) { noLPP(r); r.request.LPPa = false }, "arc cell:used 0s"},
	"eNB has no angle":          {func(r *rig) { noLPP(r); refusesAngle(r) }, "arc ecid:used 0s"},
	"eNB talks nonsense":        {func(r *rig) { noLPP(r); r.enb = func([]byte) []byte { return []byte{0x20} } }, "arc cell:used ecid:failed 1s unreadable-lppa"},
	"deaf eNB":                  {func(r *rig) { r.enb = silence }, "ellipse cell:verified ecid:unused gnss:used 0s"},
	"Rx-Tx alone":               {func(r *rig) { r.enb, r.truth.Indoors = silence, true }, "arc ecid:used gnss:failed 1s"},
	"silent UE":                 {func(r *rig) { r.ue = silence }, "arc ecid:used 2s"},
	"all silent, low delay":     {func(r *rig) { lowDelay(r); r.ue, r.enb = silence, silence }, "arc cell:used ecid:failed 1s"},
	"all silent on NB-IoT":      {func(r *rig) { r.ue, r.enb, r.request.UE.RAT = silence, silence, mmeadapter.RATNBIoT }, "arc cell:used ecid:failed 10s"},
	"no fix comes":              {(*rig).holdFix, "arc ecid:used gnss:failed 20s"},
	"no fix, and no hurry":      {func(r *rig) { r.holdFix(); r.request.Within = time.Hour }, "arc ecid:used gnss:failed 36s"},
	"no time for satellites":    {func(r *rig) { r.request.Within = 1500 * time.Millisecond }, "arc ecid:used 0s"},
	"UE aborts":                 {func(r *rig) { givesFix(r, lpp.Message{Kind: lpp.Abort}) }, "arc ecid:used gnss:failed 0s"},
	"UE objects":                {func(r *rig) { givesFix(r, lpp.Message{Kind: lpp.Error}) }, "arc ecid:used gnss:failed 0s"},
	"UE talks nonsense":         {func(r *rig) { r.ue = nonsenseOnce() }, "arc ecid:used 2s unreadable-lpp"},
	"a vague fix":               {func(r *rig) { givesFix(r, fixReport(truePlace, 9000)) }, "arc ecid:used gnss:unused 0s"},
	"a far fix":                 {func(r *rig) { givesFix(r, fixReport(farCell.Site, 5)) }, "arc ecid:used gnss:unused 0s implausible-fix"},
	"a far fix in a far cell": {func(r *rig) {
		m := fixReport(farCell.Site, 5)
		m.ECID, m.Cell, r.request.LPPa = true, farCell.ID, false
		givesFix(r, m)
	}, "arc ecid:used gnss:unused 0s implausible-fix"},
	"the eNB names a newer cell": {func(r *rig) { noLPP(r); r.request.UE.Cell = farCell.ID }, "arc ecid:used 0s"},
	"the UE names a newer cell":  {func(r *rig) { lowDelay(r); r.request.UE.Cell, r.request.LPPa = nextCell.ID, false }, "arc ecid:used 0s"},
	"a newer cell is missing":    {func(r *rig) { noLPP(r); r.truth.Cell = missingCell }, "arc cell:used ecid:failed 0s unknown-cell"},
	"a missing cell": {
		func(r *rig) { lowDelay(r); r.request.UE.Cell, r.truth.Cell = missingCell, missingCell },
		"ellipse cell:failed ecid:failed gnss:used 0s unknown-cell",
	},
	"a missing cell, no LPP": {
		func(r *rig) { noLPP(r); r.request.UE.Cell, r.truth.Cell = missingCell, missingCell },
		"nothing cell:failed ecid:failed 0s unknown-cell",
	},
	"assistance data": {func(r *rig) {
		r.request.Order = fsm.Order{Assistance: true, LPP: [][]byte{lppsamples.RequestAssistanceData(4)}}
	}, "nothing 0s"},
}

func nonsenseOnce() func([]byte) []byte {
	answer := []byte{0xff}
	return func([]byte) (once []byte) {
		once, answer = answer, nil
		return once
	}
}

func TestTheBestMethodThatFits(t *testing.T) {
	for name, c := range sessionCases {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig()
				c.arrange(r)
				r.begin(t)
				result := r.result(t)
				if got := r.summary(result); got != c.want {
					t.Errorf("got  %s\nwant %s", got, c.want)
				}
				if shape := result.Fix.Shape; !shape.IsZero() && !holdsTruth(shape) {
					t.Errorf("the UE is outside %v", shape)
				}
				if result.Fix.Velocity.IsZero() == r.request.Order.Velocity {
					t.Errorf("the velocity is %v", result.Fix.Velocity)
				}
			})
		})
	}
}

func TestACircleCoversItsArcClosely(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		shapeIn := func(set location.ShapeSet) location.Geometry {
			r := newRig()
			r.request.UE.SupportsLPP, r.request.Order.Shapes = false, set
			r.begin(t)
			return r.result(t).Fix.Shape.Geometry()
		}
		arc, circle := shapeIn(0), shapeIn(location.Shapes(location.Circle))
		outer := arc.InnerRadius + arc.Uncertainty
		for angle := range arc.IncludedAngle + 1 {
			for _, metres := range []float64{arc.InnerRadius, outer} {
				edge := sphere.Point(arc.Coordinates).Move(float64(arc.OffsetAngle+angle), metres)
				if _, away := sphere.Point(circle.Coordinates).To(edge); away > circle.Uncertainty {
					t.Fatalf("%+v sticks out of %+v", arc, circle)
				}
			}
		}
		if circle.Uncertainty > outer/2 {
			t.Errorf("the circle has %v m, and one around the site %v m", circle.Uncertainty, outer)
		}
	})
}

func TestAbortStopsTheUEAndGivesTheBestSoFar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.holdFix()
		r.begin(t)
		if len(r.progress) != 2 || r.progress[0].Fix.Shape == r.progress[1].Fix.Shape {
			t.Fatalf("progress is %+v, want the cell and then the arc", r.progress)
		}
		r.session.Abort()
		r.session.Abort()
		if result := r.result(t); result.Fix.Shape != r.progress[1].Fix.Shape || r.took != 0 {
			t.Errorf("got %s", r.summary(result))
		}
		if got := r.toUE(); got != "RequestCapabilities Acknowledgement RequestLocationInformation Abort" {
			t.Errorf("the UE got %s", got)
		}
	})
}

func TestNothingFollowsClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.holdFix()
		r.begin(t)
		sent := len(r.sent)
		r.session.Close()
		r.session.Receive(fsm.LPP, encodeLPP(fixReport(truePlace, 5)))
		r.session.Abort()
		time.Sleep(time.Minute)
		if len(r.finished) != 0 || len(r.sent) != sent {
			t.Errorf("finished with %+v, and the UE got %s", r.finished, r.toUE())
		}
	})
}

func TestADuplicateIsAcknowledgedAndDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.holdFix()
		r.begin(t)
		r.sent, r.answered = nil, 0
		// This is a RequestAssistanceData for OTDOA, with sequence number 9, that asks for an acknowledgement.
		asks := []byte{0xf2, 0x08, 0x09, 0x44, 0x04, 0x00, 0x00}
		r.session.Receive(fsm.LPP, asks)
		r.session.Receive(fsm.LPP, asks)
		if got := r.toUE(); got != "Acknowledgement ProvideAssistanceData Acknowledgement" {
			t.Fatalf("the UE got %s", got)
		}
		ack, _ := lpp.Decode(r.sent[2].pdu)
		refusal, _ := lpp.Decode(r.sent[1].pdu)
		if ack.Acknowledges != location.Some[uint8](9) || !refusal.End || !refusal.OTDOA || refusal.Transaction.Value != (lpp.Transaction{ByDevice: true, Number: 4}) {
			t.Errorf("the UE got %+v and %+v", refusal, ack)
		}
		r.session.Receive(fsm.LPP, encodeLPP(fixReport(truePlace, 5)))
		if got := r.summary(r.result(t)); !strings.Contains(got, "gnss:used") {
			t.Errorf("got %s", got)
		}
	})
}

// Whatever the UE and the eNB say, a session finishes once, in time, with a position.
func FuzzSession(f *testing.F) {
	f.Add(encodeLPP(fixReport(truePlace, 5)), []byte{0x20})
	f.Add(lppsamples.RequestAssistanceData(1), lppsamples.AnswerLPPa(lppsamples.MeasurementRequest(1), nextCell.ID, location.TAI{}))
	f.Fuzz(func(t *testing.T, fromUE, fromENB []byte) {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			r.holdFix()
			r.enb = silence
			r.begin(t)
			r.session.Receive(fsm.LPPa, fromENB)
			r.session.Receive(fsm.LPP, fromUE)
			if result := r.result(t); result.Fix.Shape.IsZero() || r.took > r.request.Within {
				t.Errorf("got %s", r.summary(result))
			}
		})
	})
}

// Erlang's asn1 encoded these two, each with a circle of 32 m around the UE.
const earlyFix, fixFromWLAN = "900228430511167205bb60783801c0", "900328430511167205bb6078340185"

func TestAnEarlyFixAndAFixFromElsewhere(t *testing.T) {
	for _, c := range []struct {
		report   string
		accuracy float64
		want     string
	}{
		{earlyFix, 50, "circle cell:verified ecid:unused gnss:used 0s"},
		{earlyFix, 10, "circle cell:verified ecid:unused gnss:used 20s"},
		{fixFromWLAN, 10, "circle cell:verified ecid:unused gnss:failed 0s"},
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			r.request.Order.QoS.Horizontal = within(c.accuracy)
			r.holdFix()
			r.begin(t)
			pdu, _ := hex.DecodeString(c.report)
			r.session.Receive(fsm.LPP, pdu)
			if got := r.summary(r.result(t)); got != c.want || strings.HasSuffix(r.toUE(), "Abort") != (c.report == earlyFix) {
				t.Errorf("%+v: got %s, and the UE got %s", c, got, r.toUE())
			}
		})
	}
}
