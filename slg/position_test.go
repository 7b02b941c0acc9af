package slg_test

import (
	"slices"
	"testing"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

func TestFailedPositioningKeepsItsMethodsAndTheCell(t *testing.T) {
	tried := location.Fix{PositioningData: x("4013")}
	methodsAndCell := slices.Concat(mv(2516, x("4013")), mv(2517, x("130014 01234567")))
	for _, c := range []vector{
		{"an answer", answer(slg.PositioningFailed, location.Answer{Result: location.PositioningFailed, Fix: tried, Cell: cell}),
			pla(experimental(4225), methodsAndCell)},
		{"a report", report(location.Report{Event: location.EmergencyOrigination, Fix: tried, Cell: cell}), lrr(origination, imeiAVP, methodsAndCell)},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantEncoding(t, c.msg, c.wire)
			wantDecoding(t, c.wire, c.msg)
		})
	}
}
