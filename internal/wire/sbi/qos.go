package sbi

import (
	"fmt"
	"math"
	"reflect"

	"github.com/mmelcs/mmelcs/location"
)

// LocationQoS is the quality of service, with accuracies in metres.
type LocationQoS struct {
	HAccuracy         *float64     `json:"hAccuracy,omitzero"`
	VAccuracy         *float64     `json:"vAccuracy,omitzero"`
	VerticalRequested *bool        `json:"verticalRequested,omitzero"`
	ResponseTime      string       `json:"responseTime,omitzero"`
	Minor             []Accuracies `json:"minorLocQoses,omitempty"`
	Class             string       `json:"lcsQosClass,omitzero"`
}

// Accuracies are a MinorLocationQoS or a MappedLocationQoSEps, in metres.
type Accuracies struct {
	HAccuracy *float64 `json:"hAccuracy,omitzero"`
	VAccuracy *float64 `json:"vAccuracy,omitzero"`
}

// Demands are the members beside the QoS that a GMLC addresses to the LMF.
type Demands struct {
	Reliable  *bool       `json:"reliableLocReq,omitzero"`
	LowPower  string      `json:"lpHapType,omitzero"`
	Integrity *Integrity  `json:"integrityRequirements,omitzero"`
	MappedQoS *Accuracies `json:"mappedQoSEps,omitzero"`
}

// Integrity holds IntegrityRequirements (TS 29.515).
type Integrity struct {
	TimeToAlert *int `json:"timeToAlert,omitzero"`
	Risk        *int `json:"targetIntegrityRisk,omitzero"`
	AlertLimit  *struct {
		Horizontal *int `json:"horizontalProtectionLevel"`
		Vertical   *int `json:"verticalProtectionLevel,omitzero"`
	} `json:"alertLimit,omitzero"`
}

// asked is what location.QoS holds as Exact. It has the QoS only if the other fields
// would not give that back as it came.
type asked struct {
	QoS *LocationQoS `json:"locationQoS,omitzero"`
	Demands
}

const maxMinorQoS = 2

var (
	responseTimes = words[location.ResponseTime]{
		{location.LowDelay, "LOW_DELAY"}, {location.DelayTolerant, "DELAY_TOLERANT"}, {location.LowDelay, "NO_DELAY"},
	}
	// Multiple QoS is the LMF's to apply. Here a miss of the primary accuracy is flagged.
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
	if stated := fromJSON[asked](qos.Exact).QoS; stated != nil {
		return stated
	}
	q := &LocationQoS{ResponseTime: responseTimes.name(qos.ResponseTime), Class: qosClasses.name(qos.Class)}
	if qos.Horizontal.Set {
		q.HAccuracy = new(qos.Horizontal.Value.Metres())
	}
	if qos.VerticalRequested {
		if q.VerticalRequested = new(true); qos.Vertical.Set {
			q.VAccuracy = new(qos.Vertical.Value.Metres())
		}
	}
	if reflect.ValueOf(*q).IsZero() {
		return nil
	}
	return q
}

func newDemands(qos location.QoS) Demands { return fromJSON[asked](qos.Exact).Demands }

// singlePrecision keeps a code's distance on that code after a peer has held it
// as the 32-bit float that the OpenAPI declares.
const singlePrecision = 1 + 1.0/(1<<23)

// read keeps the metres, beside the loosest codes that are within them.
func (q *LocationQoS) read(c *checker, param string, demands Demands) (qos location.QoS) {
	demands.check(c)
	details := asked{Demands: demands}
	if q != nil {
		q.check(c, param)
		qos.VerticalRequested = q.VerticalRequested != nil && *q.VerticalRequested
		qos.ResponseTime, qos.Class = responseTimes.lenient(q.ResponseTime), qosClasses.lenient(q.Class)
		if q.HAccuracy != nil {
			qos.Horizontal = location.Some(location.HorizontalWithin(*q.HAccuracy * singlePrecision))
		}
		if q.VAccuracy != nil {
			qos.Vertical = location.Some(location.VerticalWithin(*q.VAccuracy * singlePrecision))
		}
		if len(q.Minor) == 0 {
			q.Minor = nil
		}
		if !reflect.DeepEqual(q, newQoS(qos)) {
			details.QoS = q
		}
	}
	qos.Exact = jsonOf(details)
	return qos
}

func (q *LocationQoS) check(c *checker, param string) {
	Accuracies{q.HAccuracy, q.VAccuracy}.check(c, param)
	readText(c, param+"/responseTime", q.ResponseTime)
	readText(c, param+"/lcsQosClass", q.Class)
	if len(q.Minor) > maxMinorQoS {
		c.note(invalid(param+"/minorLocQoses", "has more than %d entries", maxMinorQoS))
		return
	}
	for i, minor := range q.Minor {
		minor.check(c, fmt.Sprintf("%s/minorLocQoses/%d", param, i))
	}
}

func (a Accuracies) check(c *checker, param string) {
	optional(c, param+"/hAccuracy", a.HAccuracy, 0, math.MaxFloat32)
	optional(c, param+"/vAccuracy", a.VAccuracy, 0, math.MaxFloat32)
}

func (d *Demands) check(c *checker) {
	readText(c, "/lpHapType", d.LowPower)
	if d.MappedQoS != nil {
		if d.MappedQoS.check(c, "/mappedQoSEps"); d.MappedQoS.HAccuracy == nil {
			c.note(missing("/mappedQoSEps/hAccuracy"))
		}
	}
	if i := d.Integrity; i != nil {
		const param, maxLevel = "/integrityRequirements", 50000
		optional(c, param+"/timeToAlert", i.TimeToAlert, 1, 300)
		optional(c, param+"/targetIntegrityRisk", i.Risk, 10, 90)
		if i.AlertLimit != nil {
			required(c, param+"/alertLimit/horizontalProtectionLevel", i.AlertLimit.Horizontal, 0, maxLevel)
			optional(c, param+"/alertLimit/verticalProtectionLevel", i.AlertLimit.Vertical, 0, maxLevel)
		}
	}
}
