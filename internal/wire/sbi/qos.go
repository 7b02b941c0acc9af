package sbi

import (
	"math"

	"github.com/mmelcs/mmelcs/location"
)

// LocationQoS is the quality of service, with accuracies in metres.
type LocationQoS struct {
	HAccuracy         *float64 `json:"hAccuracy,omitzero"`
	VAccuracy         *float64 `json:"vAccuracy,omitzero"`
	VerticalRequested bool     `json:"verticalRequested,omitzero"`
	ResponseTime      string   `json:"responseTime,omitzero"`
	Class             string   `json:"lcsQosClass,omitzero"`
}

var (
	responseTimes = words[location.ResponseTime]{
		{location.LowDelay, "LOW_DELAY"}, {location.DelayTolerant, "DELAY_TOLERANT"}, {location.LowDelay, "NO_DELAY"},
	}
	// Of multiple QoS only the primary accuracy is kept, and a miss is flagged.
	qosClasses = words[location.QoSClass]{
		{location.BestEffort, "BEST_EFFORT"}, {location.Assured, "ASSURED"}, {location.BestEffort, "MULTIPLE_QOS"},
	}
	priorities       = words[bool]{{true, "HIGHEST_PRIORITY"}, {false, "NORMAL_PRIORITY"}}
	velocityRequests = words[bool]{{true, "VELOCITY_IS_REQUESTED"}, {false, "VELOCITY_IS_NOT_REQUESTED"}}
)

func newQoS(qos location.QoS) *LocationQoS {
	if qos == (location.QoS{}) {
		return nil
	}
	q := &LocationQoS{
		VerticalRequested: qos.VerticalRequested,
		ResponseTime:      responseTimes.name(qos.ResponseTime), Class: qosClasses.name(qos.Class),
	}
	if qos.Horizontal.Set {
		q.HAccuracy = new(qos.Horizontal.Value.Metres())
	}
	if qos.VerticalRequested && qos.Vertical.Set {
		q.VAccuracy = new(qos.Vertical.Value.Metres())
	}
	return q
}

// singlePrecision keeps a code's distance on that code after a peer has held it
// as the 32-bit float that the OpenAPI declares.
const singlePrecision = 1 + 1.0/(1<<23)

// read takes the loosest codes that are within the metres asked for.
func (q *LocationQoS) read(c *checker, param string) location.QoS {
	if q == nil {
		return location.QoS{}
	}
	qos := location.QoS{
		VerticalRequested: q.VerticalRequested,
		ResponseTime:      responseTimes.lenient(q.ResponseTime), Class: qosClasses.lenient(q.Class),
	}
	if q.HAccuracy != nil {
		metres := required(c, param+"/hAccuracy", q.HAccuracy, 0, math.MaxFloat32)
		qos.Horizontal = location.Some(location.HorizontalWithin(metres * singlePrecision))
	}
	if q.VAccuracy != nil {
		metres := required(c, param+"/vAccuracy", q.VAccuracy, 0, math.MaxFloat32)
		qos.Vertical = location.Some(location.VerticalWithin(metres * singlePrecision))
	}
	return qos
}
