package sls

import (
	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

const maxAPDUs = 3

func (d *decoder) locationRequest() *LocationRequest {
	m, r := new(LocationRequest), &d.value
	d.begin(1<<ieCorrelationID|1<<ieLocationType|1<<ieCell,
		1<<ieClientType|1<<iePriority|1<<ieQoS|1<<ieCapability|1<<ieIncludeVelocity|1<<ieIMSI|1<<ieIMEI|
			1<<ieMultipleAPDUs|1<<ieRAT|1<<ieCoverageLevel|1<<ieServiceType|1<<ieCountryDetermination)
	for d.next() {
		switch d.id {
		case ieCorrelationID:
			store(d, &m.CorrelationID, readCorrelationID(r))
		case ieLocationType:
			store(d, &m.Type, readEnum(r, 2, LastKnown))
		case ieCell:
			store(d, &m.Cell, readCell(r))
		case ieClientType:
			store(d, &m.Client, readOptionalEnum(r, 8, location.ClientOperatorUEService))
		case iePriority:
			// Every value above 1 is treated as 1 (7.4.6).
			store(d, &m.Priority, PriorityHighest+Priority(min(r.Bits("value", 8), 1)))
		case ieQoS:
			store(d, &m.QoS, readQoS(r))
		case ieCapability:
			store(d, &m.LPPCapable, location.Some(readCapability(r)))
		case ieIncludeVelocity:
			store(d, &m.Velocity, r.Index("value", 2) == 0)
		case ieIMSI:
			store(d, &m.IMSI, readIMSI(r))
		case ieIMEI:
			store(d, &m.IMEI, readIMEI(r))
		case ieMultipleAPDUs:
			store(d, &m.APDUs, readAPDUs(r))
		case ieRAT:
			store(d, &m.RAT, readOptionalEnum(r, 2, RATLTEM))
		case ieCoverageLevel:
			store(d, &m.ExtendedCoverage, r.Index("value", 1) == 0)
		case ieServiceType:
			store(d, &m.ServiceType, location.Some(uint32(r.Int("value", 0, 127))))
		case ieCountryDetermination:
			store(d, &m.CountryWanted, r.Index("value", 2) == 0)
		}
	}
	return m
}

func (e *encoder) locationRequest(m *LocationRequest) {
	e.begin(ProcedureLocation, initiating)
	writeCorrelationID(e.ie(ieCorrelationID), m.CorrelationID)
	writeEnum(e.ie(ieLocationType), m.Type, 2, LastKnown)
	writeCell(e.ie(ieCell), m.Cell)
	if m.Client != location.ClientUnspecified {
		writeOptionalEnum(e.ie(ieClientType), m.Client, 8, location.ClientOperatorUEService)
	}
	if m.Priority != PriorityUnspecified {
		w := e.ie(iePriority)
		if m.Priority > PriorityNormal {
			w.Fail("value", errUnknownValue)
		}
		w.Octets(byte(m.Priority - PriorityHighest))
	}
	if q := m.QoS; q.Horizontal.Set || q.VerticalRequested || q.ResponseTime != location.ResponseTimeUnspecified {
		writeQoS(e.ie(ieQoS), q)
	}
	if m.LPPCapable.Set {
		writeCapability(e.ie(ieCapability), m.LPPCapable.Value)
	}
	if m.Velocity {
		e.ie(ieIncludeVelocity).Index("value", 0, 2)
	}
	if m.IMSI != "" {
		writeIMSI(e.ie(ieIMSI), m.IMSI)
	}
	if m.IMEI != "" {
		writeIMEI(e.ie(ieIMEI), m.IMEI)
	}
	if len(m.APDUs) > 0 {
		writeAPDUs(e.ie(ieMultipleAPDUs), m.APDUs)
	}
	if m.RAT != RATUnspecified {
		writeOptionalEnum(e.ie(ieRAT), m.RAT, 2, RATLTEM)
	}
	if m.ExtendedCoverage {
		e.ie(ieCoverageLevel).Index("value", 0, 1)
	}
	if m.ServiceType.Set {
		e.extension(ieServiceType).Int("value", int64(m.ServiceType.Value), 0, 127)
	}
	if m.CountryWanted {
		e.extension(ieCountryDetermination).Index("value", 0, 2)
	}
}

func readQoS(r *per.Reader) (q location.QoS) {
	additions := r.Bool("preamble")
	present := r.Bits("preamble", 4)
	if present&0b1000 != 0 {
		q.Horizontal = location.Some(location.HorizontalAccuracy(r.Int("horizontal-Accuracy", 0, 127)))
	}
	if present&0b0100 != 0 {
		q.VerticalRequested = r.Bool("vertical-Requested")
	}
	if present&0b0010 != 0 {
		// It is ignored unless the vertical coordinate is requested (7.4.7).
		if accuracy := r.Int("vertical-Accuracy", 0, 127); q.VerticalRequested {
			q.Vertical = location.Some(location.VerticalAccuracy(accuracy))
		}
	}
	if present&0b0001 != 0 {
		q.ResponseTime = readOptionalEnum(r, 2, location.DelayTolerant)
	}
	if additions {
		r.SkipAdditions("extension additions")
	}
	return q
}

func writeQoS(w *per.Writer, q location.QoS) {
	vertical := q.VerticalRequested && q.Vertical.Set
	timed := q.ResponseTime != location.ResponseTimeUnspecified
	w.Bool(false) // no additions
	w.Bool(q.Horizontal.Set)
	w.Bool(q.VerticalRequested)
	w.Bool(vertical)
	w.Bool(timed)
	if q.Horizontal.Set {
		w.Int("horizontal-Accuracy", int64(q.Horizontal.Value), 0, 127)
	}
	if q.VerticalRequested {
		w.Bool(true)
	}
	if vertical {
		w.Int("vertical-Accuracy", int64(q.Vertical.Value), 0, 127)
	}
	if timed {
		writeOptionalEnum(w, q.ResponseTime, 2, location.DelayTolerant)
	}
}

func readCapability(r *per.Reader) (lpp bool) {
	additions := r.Bool("preamble")
	lpp = r.Bool("lPP")
	if additions {
		r.SkipAdditions("extension additions")
	}
	return lpp
}

func writeCapability(w *per.Writer, lpp bool) {
	w.Bool(false) // no additions
	w.Bool(lpp)
}

func readAPDUs(r *per.Reader) []APDU {
	apdus := make([]APDU, r.Int("count", 1, maxAPDUs))
	for i := range apdus {
		apdus[i] = readAPDU(r)
	}
	return apdus
}

func writeAPDUs(w *per.Writer, apdus []APDU) {
	w.Int("count", int64(len(apdus)), 1, maxAPDUs)
	for _, apdu := range apdus {
		writeAPDU(w, apdu)
	}
}
