package lcs

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// Dialect names the ways in which a GMLC departs from TS 29.172.
type Dialect string

// The dialects. The zero value is standard SLg.
const (
	DialectVectorCore Dialect = "vectorcore"
)

func (d Dialect) validate() error {
	if d != "" && d != DialectVectorCore {
		return fmt.Errorf("its Dialect %q is neither empty nor %q", d, DialectVectorCore)
	}
	return nil
}

// encode appends a message as the GMLC reads it.
func (g *GMLC) encode(buffer []byte, message slg.Message) ([]byte, error) {
	if report, ok := message.(*slg.LocationReportRequest); ok {
		message = withoutStandIn(report)
	}
	if g.Dialect != DialectVectorCore {
		return slg.Append(buffer, message)
	}
	encoded, err := slg.Append(buffer, plainForVectorCore(message))
	if err != nil {
		return encoded, err
	}
	return recodeEstimateForVectorCore(encoded, len(buffer)), nil
}

// plainForVectorCore returns a copy with only what that GMLC passes on to its clients.
// It gives them an ellipse as a circle of radius 0 and a polygon as no position,
// refuses the other shapes, and does not tell them of a handover to 5GC.
func plainForVectorCore(message slg.Message) slg.Message {
	fit := func(fix *location.Fix, age *location.Optional[uint32]) {
		var fits bool
		if fix.Shape, fits = fix.Shape.Within(location.Shapes(location.Point, location.Circle)); !fits {
			fix.Accuracy, *age = location.FulfilmentUnknown, location.Optional[uint32]{}
		}
	}
	switch m := message.(type) {
	case *slg.ProvideLocationAnswer:
		m = new(*m)
		fit(&m.Answer.Fix, &m.AgeMinutes)
		return m
	case *slg.LocationReportRequest:
		m = new(*m)
		fit(&m.Report.Fix, &m.AgeMinutes)
		if m.Report.Node.Kind == location.NodeAMF {
			m.Report.Node = location.Node{}
		}
		return m
	}
	return message
}

// recodeEstimateForVectorCore takes the vendor off the Location-Estimate of the message
// that begins at start, and moves the shape's type to the low half of its first octet.
func recodeEstimateForVectorCore(encoded []byte, start int) []byte {
	const locationEstimate, version1 = 1242, 1 << 24
	at := start + avp.HeaderLength
	for w := avp.Walk(encoded[at:]); w.Next(); at += avp.Padded(len(w.AVP.Raw)) {
		if a := w.AVP; a.Is(locationEstimate, slg.VendorID) {
			recoded := avp.AppendZeroed(nil, locationEstimate, 0, avp.FlagMandatory, len(a.Data))
			shape := recoded[len(recoded)-avp.Padded(len(a.Data)):]
			copy(shape, a.Data)
			shape[0] = bits.RotateLeft8(shape[0], 4)
			encoded = slices.Replace(encoded, at, at+avp.Padded(len(a.Raw)), recoded...)
			binary.BigEndian.PutUint32(encoded[start:], version1|uint32(len(encoded)-start))
			break
		}
	}
	return encoded
}
