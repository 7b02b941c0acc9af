package nasloc

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
	"github.com/mmelcs/mmelcs/location"
)

// The bounds of TS 24.080 4.4.2 and TS 29.002 17.7.13.
const (
	maxPeriodic        = 8639999
	maxDistance        = 10000
	maxMinimumInterval = 32767
	maxMaximumInterval = 86400
	maxSampling        = 3600
	maxDuration        = 8640000

	oneTimeEvent      = 0
	multipleTimeEvent = 1
)

var errNoAreaEvent = errors.New("names no area event")

func countTriggers(d *location.Deferred) (n int) {
	for _, set := range [...]bool{d.Periodic != nil, d.Area != nil, d.Motion != nil} {
		if set {
			n++
		}
	}
	return n
}

// decodeStartReporting reads an LCS-PeriodicTriggeredInvokeArg.
func decodeStartReporting(id int8, f field) *StartReporting {
	c := &StartReporting{InvokeID: id}
	d := &c.Deferred
	d.Reference = location.Some(f.Mandatory(0, "referenceNumber").Octet())
	d.HomeGMLC = f.Mandatory(1, "h-gmlc-address").GSNAddress()
	qos, _ := maptype.DecodeQoS(f.Optional(2, "qoS"))
	c.QoS = accuracyOf(qos)
	d.Networks = decodeNetworks(f.Optional(3, "reportingPLMNList"))
	if periodic := f.Optional(4, "periodicLocation"); periodic.Present {
		d.Events, d.Periodic = location.PeriodicEvent, decodePeriodic(periodic.Mandatory(0, "periodicLDRInfo"))
	}
	if area := f.Optional(5, "areaEventReporting"); area.Present {
		events := area.Mandatory(0, "deferredLocationEventType")
		if d.Events = location.Events(events.Bits()) & areaEvents; d.Events == 0 {
			events.Unexpected(errNoAreaEvent)
		}
		d.Area = &location.AreaTrigger{Areas: decodeAreas(area.Mandatory(1, "areaList")), Schedule: decodeSchedule(area, 2)}
	}
	if motion := f.Optional(6, "motionEventReporting"); motion.Present {
		metres := motion.Mandatory(0, "linearDistance").Within(1, maxDistance)
		d.Events, d.Motion = location.MotionEvent, &location.MotionTrigger{Metres: metres, Schedule: decodeSchedule(motion, 1)}
	}
	if n := countTriggers(d); n == 0 {
		f.Fail(maptype.DataMissing, errors.New("has no periodic, area or motion event"))
	} else if n > 1 {
		f.Unexpected(errors.New("has more than one kind of event"))
	}
	return c
}

func decodePeriodic(f field) *location.PeriodicTrigger {
	var values []uint32
	for member := range f.Members {
		if member.Tag == ber.Integer && len(values) < 2 {
			values = append(values, member.Within(1, maxPeriodic))
		}
	}
	if len(values) < 2 {
		f.Mistyped(errors.New("reportingAmount or reportingInterval is missing"))
		return nil
	}
	return &location.PeriodicTrigger{Amount: values[0], IntervalSeconds: values[1]}
}

// decodeSchedule reads the six members that area and motion events share,
// whose tags start at first.
func decodeSchedule(f field, first ber.Tag) location.Schedule {
	var s location.Schedule
	if s.Repeated = f.Optional(first, "occurrenceInfo").Within(oneTimeEvent, multipleTimeEvent) == multipleTimeEvent; s.Repeated {
		s.MinimumIntervalSeconds = f.Optional(first+1, "intervalTime").Within(1, maxMinimumInterval)
		s.MaximumIntervalSeconds = f.Optional(first+2, "maximumInterval").Within(1, maxMaximumInterval)
	}
	s.SamplingSeconds = f.Optional(first+3, "samplingInterval").Within(1, maxSampling)
	s.DurationSeconds = f.Optional(first+4, "duration").Within(1, maxDuration)
	s.EstimateWanted = f.Optional(first+5, "locationInfo").Bits()&estimateWantedBit != 0
	return s
}

func (w *writer) startReporting(c *StartReporting) {
	d := &c.Deferred
	switch n := countTriggers(d); {
	case !d.Reference.Set:
		w.Fail("Reference", maptype.ErrMissing)
	case !d.HomeGMLC.IsValid():
		w.Fail("HomeGMLC", maptype.ErrMissing)
	case n != 1:
		w.Fail("Deferred", fmt.Errorf("has %d of Periodic, Area and Motion, want 1", n))
	}
	w.Octets(0, d.Reference.Value)
	w.GSNAddress(1, d.HomeGMLC)
	w.QoS(2, accuracyOf(c.QoS), false)
	w.networks(3, d.Networks)
	switch {
	case d.Periodic != nil:
		w.periodic(d.Periodic)
	case d.Area != nil:
		if d.Events&areaEvents == 0 {
			w.Fail("Events", errNoAreaEvent)
		}
		start := w.Begin(5)
		w.Bits(0, uint32(d.Events&areaEvents), 1)
		w.areas(1, d.Area.Areas)
		w.schedule(2, d.Area.Schedule)
		w.End(start)
	case d.Motion != nil:
		start := w.Begin(6)
		w.Within(0, "Motion.Metres", d.Motion.Metres, 1, maxDistance)
		w.schedule(1, d.Motion.Schedule)
		w.End(start)
	}
}

func (w *writer) periodic(p *location.PeriodicTrigger) {
	w.CheckRange("Periodic.Amount", p.Amount, 1, maxPeriodic)
	w.CheckRange("Periodic.IntervalSeconds", p.IntervalSeconds, 1, maxPeriodic)
	outer := w.Begin(4)
	info := w.Begin(0)
	w.Integer(int64(p.Amount))
	w.Integer(int64(p.IntervalSeconds))
	w.End(info)
	w.End(outer)
}

// schedule always states the occurrence, to which TS 24.080 gives no default.
// The intervals do not apply to an event that is reported once.
func (w *writer) schedule(first ber.Tag, s location.Schedule) {
	if s.Repeated {
		w.Number(first, multipleTimeEvent)
		w.seconds(first+1, "MinimumIntervalSeconds", s.MinimumIntervalSeconds, maxMinimumInterval)
		w.seconds(first+2, "MaximumIntervalSeconds", s.MaximumIntervalSeconds, maxMaximumInterval)
	} else {
		w.Number(first, oneTimeEvent)
	}
	w.seconds(first+3, "SamplingSeconds", s.SamplingSeconds, maxSampling)
	w.seconds(first+4, "DurationSeconds", s.DurationSeconds, maxDuration)
	if s.EstimateWanted {
		w.Bits(first+5, estimateWantedBit, 1)
	}
}

func (w *writer) seconds(n ber.Tag, name string, v, most uint32) {
	if v != 0 {
		w.Within(n, name, v, 1, most)
	}
}

// decodeCancelReporting reads an LCS-PeriodicLocationCancellationArg.
func decodeCancelReporting(id int8, f field) *CancelReporting {
	return &CancelReporting{
		InvokeID:  id,
		Reference: f.Mandatory(0, "referenceNumber").Octet(),
		HomeGMLC:  f.Optional(1, "h-gmlc-address").GSNAddress(),
	}
}

func (w *writer) cancelReporting(c *CancelReporting) {
	w.Octets(0, c.Reference)
	w.GSNAddress(1, c.HomeGMLC)
}

// accuracyOf returns the part of a QoS that starts reporting in a UE. The response
// time does not apply, and only a UE sends the class.
func accuracyOf(qos location.QoS) location.QoS {
	return location.QoS{Horizontal: qos.Horizontal, VerticalRequested: qos.VerticalRequested, Vertical: qos.Vertical}
}
