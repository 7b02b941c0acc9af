// Package lppa reads and writes the part of the LTE Positioning Protocol A (TS 36.455)
// by which a server has an eNB measure a UE once. Of any other message it reads the header.
package lppa

import (
	"math"

	"github.com/mmelcs/mmelcs/location"
)

// Kind is the kind of a message.
type Kind uint8

// The kinds.
const (
	// Other is a message of a procedure that this package does not know.
	Other Kind = iota
	Request
	Response
	Failure
	ErrorIndication
	// Report and FailureIndication belong to periodic measurement, and are only read.
	Report
	FailureIndication
)

// The alternatives of LPPA-PDU, and the criticalities.
const (
	initiating, successful, unsuccessful = 0, 1, 2
	reject, ignore                       = 0, 1
)

var kinds = [...]struct {
	name               string
	outcome, procedure int
}{
	Other:             {"Other", -1, -1},
	Request:           {"E-CIDMeasurementInitiationRequest", initiating, 2},
	Response:          {"E-CIDMeasurementInitiationResponse", successful, 2},
	Failure:           {"E-CIDMeasurementInitiationFailure", unsuccessful, 2},
	ErrorIndication:   {"ErrorIndication", initiating, 0},
	Report:            {"E-CIDMeasurementReport", initiating, 4},
	FailureIndication: {"E-CIDMeasurementFailureIndication", initiating, 3},
}

func (k Kind) String() string { return kinds[k].name }

// The ids of the IEs.
const (
	ieCause, ieServerMeasurement, ieReportCharacteristics = 0, 2, 3
	ieQuantities, ieENBMeasurement, ieResult, ieQuantity  = 5, 6, 7, 11
)

// Quantities is a set of things to measure: bit k stands for MeasurementQuantitiesValue k.
type Quantities uint8

// The quantities that give a position.
const (
	CellID Quantities = 1 << iota
	AngleOfArrival
	TimingAdvanceType1
	TimingAdvanceType2

	rootQuantities = 6
)

// The largest codes. That of a timing advance means "this far or farther".
const (
	LastTimingAdvance = 7690
	lastAngle         = 719
)

// Cause is a value in one of the groups radio network, protocol and miscellaneous.
type Cause struct{ Group, Value int }

// causeRoots has the size of the root of each group.
var causeRoots = [...]int{3, 7, 1}

// Message is an LPPA-PDU. A member that its Kind lacks is zero.
type Message struct {
	Kind        Kind
	Procedure   uint8 // is only read
	Transaction uint16
	// Measurement is the server's id for the measurement, from 1.
	Measurement int64
	Quantities  Quantities
	Cause       location.Optional[Cause]

	// Cell is zero if there is no result.
	Cell location.Cell
	TAC  uint16
	// TimingAdvance is in the code of package roundtrip. It is of type 1, which is the
	// finer, if the eNB gives both, and is written as type 2.
	TimingAdvance location.Optional[uint16]
	// Angle is the angle of arrival: see Bearing.
	Angle location.Optional[uint16]
}

// Bearing returns the degrees clockwise from north at the middle of an angle's step. The
// code counts half degrees counter-clockwise (TS 36.214 5.2.7, TS 36.133 10.2).
func Bearing(angle uint16) float64 { return 360 - (float64(angle)+0.5)/2 }

// Angle is the inverse of Bearing.
func Angle(bearing float64) uint16 { return uint16(2 * math.Mod(720-bearing, 360)) }
