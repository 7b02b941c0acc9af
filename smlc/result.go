package smlc

import (
	"math"
	"time"

	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/internal/wire/lpp"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc/internal/estimate"
	"github.com/mmelcs/mmelcs/smlc/internal/table"
)

// evidence is what a session has learnt of the UE.
type evidence struct {
	serving location.Cell
	// cell is the last serving cell that the table has, and measured is within it.
	cell     table.Cell
	measured Measurement

	// fix is the UE's own, from these systems.
	fix        lpp.Report
	systems    lpp.Systems
	fixTime    time.Time
	fixIsFinal bool

	triedEnhanced, triedGNSS bool
}

func (e *evidence) hasCell() bool    { return !e.cell.ID.IsZero() }
func (e *evidence) hasServing() bool { return e.hasCell() && e.cell.ID == e.serving }
func (e *evidence) hasFix() bool     { return !e.fix.Shape.IsZero() && e.believes(e.fix.Shape) }

// canRange reports whether an Rx-Tx of LPP's E-CID, which is of E-UTRA, is from the serving site.
func (e *evidence) canRange() bool { return e.hasServing() && !e.serving.NR }

func (e *evidence) believes(fix location.Shape) bool {
	return !e.hasCell() || estimate.Plausible(e.cell, fix)
}

// result returns the best estimate so far, and says what came of each method.
func (s *session) result() builtin.Result {
	k := &s.known
	fix, enhanced := location.Fix{Cell: k.serving, Time: time.Now()}, false
	if k.hasCell() {
		fix.Shape, enhanced = estimate.Enhanced(k.cell, estimate.Measurement(k.measured))
		fix.Shape = fit(fix.Shape, s.order.Shapes)
	}
	hasFix := k.hasFix()
	useFix := hasFix && s.prefers(k.fix.Shape, fix.Shape)
	if hasFix && s.order.Velocity {
		fix.Velocity = k.fix.Velocity
	}
	if useFix {
		fix.Shape, fix.Time = fit(k.fix.Shape, s.order.Shapes), k.fixTime
	}
	if qos := s.order.QoS; !fix.Shape.IsZero() && (qos.Horizontal.Set || qos.VerticalRequested && qos.Vertical.Set) {
		if fix.Accuracy = location.NotFulfilled; fix.Shape.Meets(qos) {
			fix.Accuracy = location.Fulfilled
		}
	}
	return builtin.Result{Fix: fix, Attempts: k.attempts(enhanced, useFix)}
}

// attempts names the method that made the estimate, and each other that was tried.
func (e *evidence) attempts(enhanced, useFix bool) (attempts []builtin.Attempt) {
	cell := builtin.Attempt{Method: builtin.CellID, Usage: builtin.Used}
	measurement := builtin.Attempt{Method: builtin.EnhancedCellID}
	gnss := builtin.Attempt{Method: builtin.GNSS}
	switch {
	case !e.hasCell():
		cell.Usage = builtin.Failed
	case useFix:
		cell.Usage = builtin.UsedToVerify
	}
	if enhanced {
		if measurement.Usage = builtin.Used; useFix {
			measurement.Usage = builtin.NotUsed
		}
	}
	if !e.fix.Shape.IsZero() && !e.fix.OtherSource {
		if gnss.Usage, gnss.Satellites = builtin.NotUsed, uint8(e.systems); useFix {
			gnss.Usage = builtin.Used
		}
	}
	if measurement.Usage != builtin.Used {
		attempts = append(attempts, cell)
	}
	if e.triedEnhanced || enhanced {
		attempts = append(attempts, measurement)
	}
	if e.triedGNSS {
		attempts = append(attempts, gnss)
	}
	return attempts
}

// prefers reports whether the UE's own fix serves the order better than the network's estimate.
func (s *session) prefers(own, network location.Shape) bool {
	own, fits := own.Within(s.order.Shapes)
	switch qos := s.order.QoS; {
	case network.IsZero():
		return true
	case !fits:
		return false
	case own.Meets(qos) != network.Meets(qos):
		return own.Meets(qos)
	}
	return area(own.Geometry()) <= area(network.Geometry())
}

// area is in square metres. It is zero for a point and a polygon, which a UE gives only
// when it knows better than its cell.
func area(g location.Geometry) float64 {
	switch g.Kind {
	case location.Circle:
		return math.Pi * g.Uncertainty * g.Uncertainty
	case location.Arc:
		return math.Pi * g.Uncertainty * (2*g.InnerRadius + g.Uncertainty) * float64(g.IncludedAngle) / 360
	}
	return math.Pi * g.Uncertainty * g.SemiMinor
}

// fit returns a shape of the set that covers the same area. If there is none it returns
// the shape as it is, and the machine decides what the client gets.
func fit(shape location.Shape, set location.ShapeSet) location.Shape {
	if fitted, fits := shape.Within(set); fits {
		return fitted
	}
	return shape
}
