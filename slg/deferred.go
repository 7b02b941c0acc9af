package slg

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/location"
)

// The limits of TS 29.172 7.4.44 to 7.4.48 and 7.4.65 to 7.4.68. Each range starts at 1.
const (
	maxPeriodic         = 8639999 // of the amount, the interval and their product
	maxIntervalTime     = 32767
	maxMaximumInterval  = 86400
	maxSamplingInterval = 3600
	maxDuration         = 8640000
	maxLinearDistance   = 10000
	maxNetworks         = 20
)

const (
	estimateWantedFlag = 1 << 0 // of Reporting-Location-Requirements (7.4.69)
	maxReferenceOctets = 4      // 7.4.37 allows one, but some GMLCs send a 32-bit number

	severalTriggers = "a request is periodic, or has an area event, or has a motion event, but not two of them"
	periodTooLong   = "the amount times the interval is over 8639999 s"
)

// deferredMember reads the rest of a PLR: the AVPs of periodic and triggered location.
func (r *reader) deferredMember(d *location.Deferred) {
	switch r.id {
	case deferredLocationType:
		d.Events = location.Events(r.number()) // Its 8 bits are those that 7.4.36 defines.
	case gmlcAddress:
		d.HomeGMLC = r.address()
	case periodicInformation:
		d.Periodic = r.periodicTrigger()
	case areaEventInfo:
		d.Area = r.areaTrigger()
	case motionEventInfo:
		d.Motion = r.motionTrigger()
	case reportingPLMNList:
		d.Networks = r.networks()
	default:
		r.ignore()
	}
}

func triggerCount(d *location.Deferred) int {
	count := 0
	for _, present := range [...]bool{d.Periodic != nil, d.Area != nil, d.Motion != nil} {
		if present {
			count++
		}
	}
	return count
}

// refuseTriggers faults all the triggers in a request, since 5007 lists the AVPs that conflict.
func (r *reader) refuseTriggers(body []byte) {
	var name string
	var conflicting []byte
	for _, id := range [...]attribute{areaEventInfo, periodicInformation, motionEventInfo} {
		if a, found := find(body, id); found {
			name, conflicting = dictionary[id].name, appendOffending(conflicting, a)
		}
	}
	r.record(ContradictingAVPs, name, severalTriggers, conflicting)
}

// reference returns the last octet, and all the octets if there are several. A report may have
// several too, as it echoes its request.
func (r *reader) reference() (last location.Optional[uint8], long []byte) {
	b := r.data()
	switch {
	case r.standsForAbsent(b):
		return last, nil
	case len(b) == 0 || len(b) > maxReferenceOctets:
		r.refuse(InvalidAVPValue, badReference(b))
		return last, nil
	case len(b) > 1:
		r.tolerate(LongReference)
		long = r.copyOfData()
	}
	return location.Some(b[len(b)-1]), long
}

func badReference(b []byte) string {
	return fmt.Sprintf("has %d octets, not 1 to %d", len(b), maxReferenceOctets)
}

func (w *writer) reference(reference location.Optional[uint8], long []byte) {
	switch {
	case len(long) > maxReferenceOctets:
		w.fail(referenceNumber, badReference(long))
	case len(long) > 0:
		w.octets(referenceNumber, long)
	case reference.Set:
		w.octets(referenceNumber, []byte{reference.Value})
	}
}

// address reads a Diameter Address, whose first two octets are its family (RFC 6733 4.3.1).
func (r *reader) address() netip.Addr {
	const familyIPv4, familyIPv6 = 1, 2
	if b := r.data(); len(b) > 2 {
		family := binary.BigEndian.Uint16(b)
		address, _ := netip.AddrFromSlice(b[2:])
		if family == familyIPv4 && address.Is4() || family == familyIPv6 && address.Is6() {
			return address.Unmap()
		}
	}
	if !r.standsForAbsent(r.data()) {
		r.refuse(InvalidAVPValue, "is not an IPv4 or IPv6 address")
	}
	return netip.Addr{}
}

func (w *writer) address(address netip.Addr) {
	if address.IsValid() {
		w.octets(gmlcAddress, avp.Address(address))
	}
}

func (r *reader) periodicTrigger() *location.PeriodicTrigger {
	t := new(location.PeriodicTrigger)
	members := r.enter()
	for members.next() {
		switch members.id {
		case reportingAmount:
			t.Amount = members.bounded(1, maxPeriodic)
		case reportingInterval:
			t.IntervalSeconds = members.bounded(1, maxPeriodic)
		default:
			members.ignore()
		}
	}
	members.require(reportingAmount, reportingInterval)
	if lastsTooLong(t) {
		r.refuse(InvalidAVPValue, periodTooLong)
	}
	return t
}

func lastsTooLong(t *location.PeriodicTrigger) bool {
	return uint64(t.Amount)*uint64(t.IntervalSeconds) > maxPeriodic
}

func (w *writer) periodicTrigger(t *location.PeriodicTrigger) {
	if t == nil {
		return
	}
	g := w.open(periodicInformation)
	w.bounded(reportingAmount, t.Amount, 1, maxPeriodic)
	w.bounded(reportingInterval, t.IntervalSeconds, 1, maxPeriodic)
	w.close(g)
	if lastsTooLong(t) {
		w.fail(periodicInformation, periodTooLong)
	}
}

func (r *reader) motionTrigger() *location.MotionTrigger {
	t := new(location.MotionTrigger)
	members := r.enter()
	for members.next() {
		if members.id == linearDistance {
			t.Metres = members.bounded(1, maxLinearDistance)
		} else {
			members.scheduleMember(&t.Schedule)
		}
	}
	members.require(linearDistance)
	return t
}

func (w *writer) motionTrigger(t *location.MotionTrigger) {
	if t == nil {
		return
	}
	g := w.open(motionEventInfo)
	w.bounded(linearDistance, t.Metres, 1, maxLinearDistance)
	w.schedule(t.Schedule)
	w.close(g)
}

// scheduleMember reads the members that Area-Event-Info and Motion-Event-Info share.
func (r *reader) scheduleMember(s *location.Schedule) {
	switch r.id {
	case occurrenceInfo:
		s.Repeated = r.boolean()
	case intervalTime:
		s.MinimumIntervalSeconds = r.bounded(1, maxIntervalTime)
	case maximumInterval:
		s.MaximumIntervalSeconds = r.bounded(1, maxMaximumInterval)
	case samplingInterval:
		s.SamplingSeconds = r.bounded(1, maxSamplingInterval)
	case reportingDuration:
		s.DurationSeconds = r.bounded(1, maxDuration)
	case locationRequirements:
		s.EstimateWanted = r.number()&estimateWantedFlag != 0
	default:
		r.ignore()
	}
}

func (w *writer) schedule(s location.Schedule) {
	seconds := func(id attribute, v, most uint32) {
		if v != 0 {
			w.bounded(id, v, 1, most)
		}
	}
	w.numberIf(s.Repeated, occurrenceInfo, 1)
	seconds(intervalTime, s.MinimumIntervalSeconds, maxIntervalTime)
	seconds(maximumInterval, s.MaximumIntervalSeconds, maxMaximumInterval)
	seconds(samplingInterval, s.SamplingSeconds, maxSamplingInterval)
	seconds(reportingDuration, s.DurationSeconds, maxDuration)
	w.numberIf(s.EstimateWanted, locationRequirements, estimateWantedFlag)
}
