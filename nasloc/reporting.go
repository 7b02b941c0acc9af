package nasloc

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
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
	d.Reference = location.Some(f.mandatory(0, "referenceNumber").octet())
	d.HomeGMLC = f.mandatory(1, "h-gmlc-address").gsnAddress()
	qos, _ := decodeQoS(f.optional(2, "qoS"))
	c.QoS = accuracyOf(qos)
	d.Networks = decodeNetworks(f.optional(3, "reportingPLMNList"))
	if periodic := f.optional(4, "periodicLocation"); periodic.present {
		d.Events, d.Periodic = location.PeriodicEvent, decodePeriodic(periodic.mandatory(0, "periodicLDRInfo"))
	}
	if area := f.optional(5, "areaEventReporting"); area.present {
		events := area.mandatory(0, "deferredLocationEventType")
		if d.Events = location.Events(events.bits()) & areaEvents; d.Events == 0 {
			events.unexpected(errNoAreaEvent)
		}
		d.Area = &location.AreaTrigger{Areas: decodeAreas(area.mandatory(1, "areaList")), Schedule: decodeSchedule(area, 2)}
	}
	if motion := f.optional(6, "motionEventReporting"); motion.present {
		metres := motion.mandatory(0, "linearDistance").within(1, maxDistance)
		d.Events, d.Motion = location.MotionEvent, &location.MotionTrigger{Metres: metres, Schedule: decodeSchedule(motion, 1)}
	}
	if n := countTriggers(d); n == 0 {
		f.fail(DataMissing, errors.New("has no periodic, area or motion event"))
	} else if n > 1 {
		f.unexpected(errors.New("has more than one kind of event"))
	}
	return c
}

func decodePeriodic(f field) *location.PeriodicTrigger {
	var values []uint32
	for member := range f.members {
		if member.Tag == ber.Integer && len(values) < 2 {
			values = append(values, member.within(1, maxPeriodic))
		}
	}
	if len(values) < 2 {
		f.mistyped(errors.New("reportingAmount or reportingInterval is missing"))
		return nil
	}
	return &location.PeriodicTrigger{Amount: values[0], IntervalSeconds: values[1]}
}

// decodeSchedule reads the six members that area and motion events share,
// whose tags start at first.
func decodeSchedule(f field, first ber.Tag) location.Schedule {
	var s location.Schedule
	if s.Repeated = f.optional(first, "occurrenceInfo").within(oneTimeEvent, multipleTimeEvent) == multipleTimeEvent; s.Repeated {
		s.MinimumIntervalSeconds = f.optional(first+1, "intervalTime").within(1, maxMinimumInterval)
		s.MaximumIntervalSeconds = f.optional(first+2, "maximumInterval").within(1, maxMaximumInterval)
	}
	s.SamplingSeconds = f.optional(first+3, "samplingInterval").within(1, maxSampling)
	s.DurationSeconds = f.optional(first+4, "duration").within(1, maxDuration)
	s.EstimateWanted = f.optional(first+5, "locationInfo").bits()&estimateWantedBit != 0
	return s
}

func (w *writer) startReporting(c *StartReporting) {
	d := &c.Deferred
	switch n := countTriggers(d); {
	case !d.Reference.Set:
		w.fail("Reference", errMissing)
	case !d.HomeGMLC.IsValid():
		w.fail("HomeGMLC", errMissing)
	case n != 1:
		w.fail("Deferred", fmt.Errorf("has %d of Periodic, Area and Motion, want 1", n))
	}
	w.octets(0, d.Reference.Value)
	w.gsnAddress(1, d.HomeGMLC)
	w.qos(2, accuracyOf(c.QoS), false)
	w.networks(3, d.Networks)
	switch {
	case d.Periodic != nil:
		w.periodic(d.Periodic)
	case d.Area != nil:
		if d.Events&areaEvents == 0 {
			w.fail("Events", errNoAreaEvent)
		}
		start := w.begin(5)
		w.bits(0, uint32(d.Events&areaEvents), 1)
		w.areas(1, d.Area.Areas)
		w.schedule(2, d.Area.Schedule)
		w.end(start)
	case d.Motion != nil:
		start := w.begin(6)
		w.within(0, "Motion.Metres", d.Motion.Metres, 1, maxDistance)
		w.schedule(1, d.Motion.Schedule)
		w.end(start)
	}
}

func (w *writer) periodic(p *location.PeriodicTrigger) {
	w.checkRange("Periodic.Amount", p.Amount, 1, maxPeriodic)
	w.checkRange("Periodic.IntervalSeconds", p.IntervalSeconds, 1, maxPeriodic)
	outer := w.begin(4)
	info := w.begin(0)
	w.integer(int64(p.Amount))
	w.integer(int64(p.IntervalSeconds))
	w.end(info)
	w.end(outer)
}

// schedule always states the occurrence, to which TS 24.080 gives no default.
// The intervals do not apply to an event that is reported once.
func (w *writer) schedule(first ber.Tag, s location.Schedule) {
	if s.Repeated {
		w.number(first, multipleTimeEvent)
		w.seconds(first+1, "MinimumIntervalSeconds", s.MinimumIntervalSeconds, maxMinimumInterval)
		w.seconds(first+2, "MaximumIntervalSeconds", s.MaximumIntervalSeconds, maxMaximumInterval)
	} else {
		w.number(first, oneTimeEvent)
	}
	w.seconds(first+3, "SamplingSeconds", s.SamplingSeconds, maxSampling)
	w.seconds(first+4, "DurationSeconds", s.DurationSeconds, maxDuration)
	if s.EstimateWanted {
		w.bits(first+5, estimateWantedBit, 1)
	}
}

func (w *writer) seconds(n ber.Tag, name string, v, most uint32) {
	if v != 0 {
		w.within(n, name, v, 1, most)
	}
}

// decodeCancelReporting reads an LCS-PeriodicLocationCancellationArg.
func decodeCancelReporting(id int8, f field) *CancelReporting {
	return &CancelReporting{
		InvokeID:  id,
		Reference: f.mandatory(0, "referenceNumber").octet(),
		HomeGMLC:  f.optional(1, "h-gmlc-address").gsnAddress(),
	}
}

func (w *writer) cancelReporting(c *CancelReporting) {
	w.octets(0, c.Reference)
	w.gsnAddress(1, c.HomeGMLC)
}
