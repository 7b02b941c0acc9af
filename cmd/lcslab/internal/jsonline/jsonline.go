// Package jsonline writes SLg reports and answers as flat JSON objects, one a line.
package jsonline

import (
	"cmp"
	"encoding/json"
	"io"
	"math"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// Line is a report, which has Event, or the outcome of a request, which has Request.
type Line struct {
	Event   location.ReportEvent `json:"event,omitzero"`
	Request string               `json:"request,omitzero"`
	Code    uint32               `json:"code,omitzero"`
	Result  string               `json:"result,omitzero"`
	Reason  string               `json:"reason,omitzero"`
	// Error says why a request had no answer.
	Error string `json:"error,omitzero"`

	IMSI   location.IMSI   `json:"imsi,omitzero"`
	MSISDN location.MSISDN `json:"msisdn,omitzero"`
	IMEI   location.IMEI   `json:"imei,omitzero"`
	MME    string          `json:"mme,omitzero"`
	Cell   location.Cell   `json:"cell,omitzero"`
	position
	MovedTo string `json:"moved_to,omitzero"`
	Client  string `json:"client,omitzero"`

	Reference     location.Optional[uint8] `json:"reference,omitzero"`
	Events        []string                 `json:"events,omitzero"`
	Termination   location.Termination     `json:"termination,omitzero"`
	Delayed       bool                     `json:"delayed,omitzero"`
	Retransmitted bool                     `json:"retransmitted,omitzero"`
}

type position struct {
	Octets       location.Shape             `json:"gad,omitzero"`
	Shape        string                     `json:"shape,omitzero"`
	Latitude     location.Optional[float64] `json:"latitude,omitzero"`
	Longitude    location.Optional[float64] `json:"longitude,omitzero"`
	Within       float64                    `json:"within_m,omitzero"`
	Altitude     location.Optional[float64] `json:"altitude_m,omitzero"`
	Confidence   int                        `json:"confidence_percent,omitzero"`
	Accuracy     location.Fulfilment        `json:"accuracy,omitzero"`
	Age          location.Optional[uint32]  `json:"age_minutes,omitzero"`
	Speed        location.Optional[int]     `json:"speed_kmh,omitzero"`
	Bearing      location.Optional[int]     `json:"bearing_deg,omitzero"`
	Pressure     uint32                     `json:"pressure_pa,omitzero"`
	CivicAddress string                     `json:"civic_address,omitzero"`
}

// eventNames are in the order of the bits of location.Events.
var eventNames = []string{"available", "entering", "leaving", "inside", "periodic", "motion", "activated", "maximum-interval"}

// Report describes a Location-Report-Request.
func Report(message *slg.LocationReportRequest) Line {
	r := &message.Report
	line := Line{
		Event: r.Event, IMSI: r.UE.IMSI, MSISDN: r.UE.MSISDN, IMEI: r.UE.IMEI, MME: message.OriginHost,
		Cell: cmp.Or(r.Cell, r.Fix.Cell), position: positionOf(r.Fix, message.AgeMinutes), MovedTo: lab.DescribeNode(r.Node),
		Client: r.Client.Name.Text, Reference: r.Reference, Termination: r.Termination, Retransmitted: message.Retransmitted,
	}
	for bit, name := range eventNames {
		if r.Events&(1<<bit) != 0 {
			line.Events = append(line.Events, name)
		}
	}
	return line
}

// Asked describes a request under the name of its command, before any outcome.
func Asked(name string, request location.Request) Line {
	ue := request.Target
	return Line{Request: name, IMSI: ue.IMSI, MSISDN: ue.MSISDN, IMEI: ue.IMEI, Reference: request.Deferred.Reference}
}

// With adds the answer to a line that Asked made.
func (l Line) With(message *slg.ProvideLocationAnswer) Line {
	a := &message.Answer
	l.Code, l.Result, l.Reason, l.MME = message.Code.Number(), message.Code.Result().String(), a.Reason, message.OriginHost
	l.Cell, l.position = cmp.Or(a.Cell, a.Fix.Cell), positionOf(a.Fix, message.AgeMinutes)
	l.MovedTo, l.Delayed = lab.DescribeNode(a.Target), a.Delayed
	return l
}

func positionOf(fix location.Fix, age location.Optional[uint32]) position {
	p := position{Accuracy: fix.Accuracy, Age: age, Pressure: fix.Pressure, CivicAddress: fix.CivicAddress}
	if !fix.Shape.IsZero() {
		g := fix.Shape.Geometry()
		// An arc's own coordinates are those of the cell site.
		centre, radius := fix.Shape.Centre()
		p.Octets, p.Shape, p.Confidence, p.Within = fix.Shape, g.Kind.String(), g.Confidence, math.Ceil(radius.Value*10)/10
		p.Latitude, p.Longitude = degrees(centre.Latitude), degrees(centre.Longitude)
		if g.Kind.HasAltitude() {
			p.Altitude = location.Some(g.Altitude)
		}
	}
	if !fix.Velocity.IsZero() {
		motion := fix.Velocity.Motion()
		p.Speed, p.Bearing = location.Some(motion.Speed), location.Some(motion.Bearing)
	}
	return p
}

func degrees(angle float64) location.Optional[float64] {
	return location.Some(math.Round(angle*1e7) / 1e7)
}

// Print writes the line with one call of Write, and with nothing that a terminal would obey.
func (l Line) Print(out io.Writer) error {
	text, err := json.Marshal(l)
	if err == nil {
		_, err = out.Write(append(lab.EscapeJSON(text), '\n'))
	}
	return err
}
